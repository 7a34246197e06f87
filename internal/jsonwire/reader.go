package jsonwire

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/go-json-experiment/json/jsontext"
)

var errNotObject = errors.New("not one JSON object")

// SyntaxError is the offset at which text stops being JSON.
type SyntaxError int64

func (e SyntaxError) Error() string { return fmt.Sprintf("not valid JSON at byte %d", int64(e)) }

// Reader walks a JSON object without allocating. The last of a repeated name
// counts, and broken UTF-8 passes, as in Python and JavaScript.
type Reader struct {
	decoder jsontext.Decoder
	input   bytes.Buffer
	text    []byte
}

var lenient = []jsontext.Options{jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true)}

// Object is Members for a whole text, which may hold Python's bare Infinity and
// NaN. For those it starts over, so read may see a name twice.
func (r *Reader) Object(text []byte, read func(name []byte) error) error {
	err := r.object(text, read)
	if err != nil {
		if masked := maskPython(text); masked != nil {
			return r.object(masked, read)
		}
	}
	return err
}

func (r *Reader) object(text []byte, read func(name []byte) error) error {
	r.text, r.input = text, *bytes.NewBuffer(text) // The decoder reads a Buffer in place.
	r.decoder.Reset(&r.input, lenient...)
	if r.Peek() != '{' {
		return errNotObject
	}
	err := r.Members(read)
	if invalid, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		return SyntaxError(invalid.ByteOffset)
	}
	if err == nil && r.Offset() != len(text) {
		return errNotObject
	}
	return err
}

// Peek returns the kind of the next value.
func (r *Reader) Peek() jsontext.Kind { return r.decoder.PeekKind() }

// Offset is the end of what was read last.
func (r *Reader) Offset() int { return int(r.decoder.InputOffset()) }

// Members calls read with each name of the object that comes next, for it to
// read the value.
func (r *Reader) Members(read func(name []byte) error) error {
	return r.each('}', func(name jsontext.Value) error { return read(Unquote(name)) })
}

// Items calls read with each item of the list that comes next.
func (r *Reader) Items(read func(item jsontext.Value) error) error { return r.each(']', read) }

func (r *Reader) each(closing jsontext.Kind, read func(jsontext.Value) error) error {
	if _, err := r.decoder.ReadToken(); err != nil {
		return err
	}
	for r.Peek() != closing {
		value, err := r.Value()
		if err != nil {
			return err
		}
		if err := read(value); err != nil {
			return err
		}
	}
	_, err := r.decoder.ReadToken()
	return err
}

// Value returns the next value as a part of the text, which unlike the decoder's
// own result outlasts the next read.
func (r *Reader) Value() (jsontext.Value, error) {
	value, err := r.decoder.ReadValue()
	if err != nil {
		return nil, err
	}
	if value[0] != '"' && tooDeep(value, r.decoder.StackDepth()) {
		return nil, errTooDeep
	}
	return r.text[r.Offset()-len(value) : r.Offset()], nil
}

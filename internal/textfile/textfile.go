// Package textfile reads text however a person saved it: UTF-8, UTF-16 or
// UTF-32, with or without a byte-order mark, or Windows-1252, and with any
// line ending.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Limits, in bytes.
const (
	MaxFile = 16 << 20
	MaxLine = 64 << 10
)

// ErrLongLine reports a line that was skipped for its length.
var ErrLongLine = fmt.Errorf("the line is longer than %d bytes", MaxLine)

// Error is a fault at a place in a file. Line 0 means the file as a whole.
type Error struct {
	File string
	Line int
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// File is decoded text. Its lines end in "\n".
type File struct {
	Name string
	Text string
	// FirstGuess is the first line with bytes that had to be taken for Windows-1252, or zero.
	FirstGuess int
}

// Errorf describes a fault on a line of the file.
func (f File) Errorf(line int, format string, args ...any) error {
	return &Error{f.Name, line, fmt.Errorf(format, args...)}
}

// Lines yields each line with its number, from 1.
func (f File) Lines(yield func(int, string) bool) {
	number := 0
	for line := range strings.Lines(f.Text) {
		number++
		if !yield(number, strings.TrimSuffix(line, "\n")) {
			return
		}
	}
}

// LineAt returns the number of the line that holds a byte of Text.
func (f File) LineAt(offset int) int {
	return 1 + strings.Count(f.Text[:max(0, min(offset, len(f.Text)-1))], "\n")
}

// Read decodes the file at path.
func Read(path string) (File, error) {
	file, err := os.Open(path)
	if err != nil {
		return File{}, &Error{File: path, Err: withoutPath(err)}
	}
	defer file.Close()
	return Decode(path, file)
}

// Decode reads r to its end, and calls it name in errors.
func Decode(name string, r io.Reader) (File, error) {
	file := File{Name: name}
	raw, err := io.ReadAll(io.LimitReader(r, MaxFile+1))
	if err != nil {
		return file, &Error{File: name, Err: withoutPath(err)}
	}
	if len(raw) > MaxFile {
		return file, file.Errorf(0, "the file is larger than %d MiB", MaxFile>>20)
	}
	if text := string(raw); isClean(text) {
		file.Text = endLines(text)
		return file, nil
	}
	var text strings.Builder
	text.Grow(len(raw) + 1)
	lines := NewReader(bytes.NewReader(raw))
	lines.limit = 2 * MaxFile // JSON and GML may be one long line.
	for number := 1; ; number++ {
		line, err := lines.Line()
		switch {
		case errors.Is(err, io.EOF):
			file.Text = text.String()
			return file, nil
		case err != nil:
			return file, &Error{name, number, err}
		case strings.ContainsRune(line, 0):
			return file, file.Errorf(number, "this is not a text file; save it as plain text")
		case lines.guessed && file.FirstGuess == 0:
			file.FirstGuess = number
		}
		text.WriteString(line)
		text.WriteByte('\n')
	}
}

// isClean reports whether text needs no decoding, as most does.
func isClean(text string) bool {
	return utf8.ValidString(text) && !slices.ContainsFunc(unseen, func(mark string) bool { return strings.Contains(text, mark) }) && !strings.Contains(text, "\x00")
}

func endLines(text string) string {
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	if text != "" && !strings.HasSuffix(text, "\n") {
		text += "\n"
	}
	return text
}

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// Reader decodes a stream line by line, and never waits for more than the
// line that it returns.
type Reader struct {
	in      *bufio.Reader
	limit   int
	sniffed bool
	afterCR bool
	guessed bool // A line so far was not UTF-8.
	line    []byte
}

// NewReader returns a Reader of r.
func NewReader(r io.Reader) *Reader {
	return &Reader{in: bufio.NewReader(r), limit: MaxLine}
}

// Line returns the next line without its ending. After ErrLongLine, reading
// may go on.
func (r *Reader) Line() (string, error) {
	if !r.sniffed {
		r.sniff()
	}
	line := r.line[:0]
	for {
		b, err := r.in.ReadByte()
		if err != nil && len(line) == 0 {
			return "", err
		}
		secondHalfOfCRLF := r.afterCR && b == '\n'
		r.afterCR = b == '\r'
		switch {
		case secondHalfOfCRLF:
		case err == nil && b != '\r' && b != '\n':
			if len(line) <= r.limit {
				line = append(line, b)
			}
		case len(line) > r.limit:
			return "", ErrLongLine
		default:
			r.line, r.guessed = line, r.guessed || !utf8.Valid(line)
			return clean(line), nil
		}
	}
}

func (r *Reader) sniff() {
	r.sniffed = true
	if _, err := r.in.Peek(1); err != nil {
		return
	}
	head, _ := r.in.Peek(min(4, r.in.Buffered()))
	if wide := wideEncoding(string(head)); wide != nil {
		r.in = bufio.NewReader(wide.NewDecoder().Reader(r.in))
	}
}

// wideEncoding knows UTF-16 and UTF-32 by the mark, or else by the zero bytes
// of a first character from ASCII.
func wideEncoding(head string) encoding.Encoding {
	switch {
	case len(head) < 2:
		return nil
	case head == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case head[:2] == "\xff\xfe", head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[:2] == "\xfe\xff", head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// unseen is what editors leave unseen: byte-order marks (also where two
// files were joined), zero-width spaces and the end-of-file mark of DOS.
var unseen = []string{"\ufeff", "\u200b", "\x1a"}

// clean takes each byte that is not UTF-8 as Windows-1252, which also serves a
// file that was edited in both.
func clean(line []byte) string {
	var text strings.Builder
	text.Grow(len(line))
	for len(line) > 0 {
		r, size := utf8.DecodeRune(line)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(line[0])
		}
		text.WriteRune(r)
		line = line[size:]
	}
	cleaned := text.String()
	for _, mark := range unseen {
		cleaned = strings.ReplaceAll(cleaned, mark, "")
	}
	return cleaned
}

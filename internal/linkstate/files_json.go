package linkstate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/jsonwire"
	"udprip/internal/textfile"
)

// errorAt is a fault that lies before the place up to which a file has been read.
type errorAt struct {
	error
	offset int
}

type jsonFile struct{ jsonwire.Reader }

func (f *jsonFile) text() (string, error) {
	value, err := f.Value()
	if err != nil {
		return "", err
	}
	return jsonwire.Text(value), nil
}

// object reads an object whose keys are words of the format, in any case.
func (f *jsonFile) object(read func(key string) error) error {
	if f.Peek() != '{' {
		_, err := f.Value()
		return cmp.Or(err, errors.New("an object in braces belongs here"))
	}
	return f.Members(func(key []byte) error { return read(strings.ToLower(string(key))) })
}

// readJSON reads {"type": one of types, "config": {…}}. It passes the other fields to
// set, if there is one, and each router of the config to read.
func readJSON(path string, types []string, set func(key, value string) error, read func(f *jsonFile, router string) error) error {
	file, err := textfile.Read(path)
	if err != nil {
		return err
	}
	var f jsonFile
	file.Text = string(jsonwire.Trim(jsonwire.Tidy(file.Text)))
	seen := map[string]bool{}
	err = f.Object([]byte(file.Text), func(name []byte) error {
		key := strings.ToLower(string(name))
		if key == "config" && f.Peek() == '{' {
			return f.Members(func(router []byte) error {
				if seen[string(router)] {
					return fmt.Errorf("%s is listed twice", display.Quote(string(router)))
				}
				seen[string(router)] = true
				return read(&f, string(router))
			})
		}
		value, err := f.text()
		switch {
		case err == nil && key == "type" && !slices.Contains(append([]string{"", "null"}, types...), strings.ToLower(strings.TrimSpace(value))):
			return fmt.Errorf(`the "type" is %s, but a %q file belongs here`, display.Quote(value), types[0])
		case err == nil && set != nil:
			return set(key, value)
		}
		return err
	})
	if invalid, ok := errors.AsType[jsonwire.SyntaxError](err); ok {
		return file.Errorf(file.LineAt(min(int(invalid), len(file.Text))), "this is not valid JSON; look for a missing comma, quote or bracket")
	}
	if earlier, ok := errors.AsType[errorAt](err); ok {
		return file.Errorf(file.LineAt(earlier.offset), "%w", earlier.error)
	}
	if err != nil {
		return file.Errorf(file.LineAt(f.Offset()), "%w", err)
	}
	return nil
}

package linkstate

import (
	"cmp"
	"encoding/json"
	"fmt"

	"udprip/internal/display"
	"udprip/internal/jsonwire"
)

var namesTypes = []string{"names", "name"}

// readPlace reads an entry of a names file: "channel", ["host", port], or an object.
func (s *Site) readPlace(f *jsonFile, router string) error {
	entry := Server{Place: Place{Host: loopback}}
	var err error
	switch f.Peek() {
	case '"':
		entry.Channel, err = f.text()
	case '[':
		pair, unreadable := f.text()
		entry.Place, err = parseHostPort(pair)
		err = cmp.Or(unreadable, err)
	default:
		err = f.object(func(key string) error {
			value, err := f.text()
			return cmp.Or(err, entry.set(key, value))
		})
	}
	switch {
	case err != nil:
		return err
	case entry.Channel != "":
		return s.addPlace(router, Place{Channel: entry.Channel})
	case entry.Host == "" || entry.Port == 0:
		return fmt.Errorf(`%s needs a "channel", or a "host" and a "port"`, display.Quote(router))
	}
	return s.addPlace(router, entry.Place)
}

func parseHostPort(text string) (Place, error) {
	var pair []json.RawMessage
	err := json.Unmarshal([]byte(text), &pair)
	if err != nil || len(pair) != 2 || len(jsonwire.Unquote(pair[0])) == 0 {
		return Place{}, fmt.Errorf(`%s is not a host and a port, as in ["127.0.0.1", 5000]`, display.Quote(text))
	}
	port, err := parsePort(jsonwire.Text(pair[1]))
	return Place{Host: jsonwire.Text(pair[0]), Port: port}, err
}

func (s *Server) set(key, value string) (err error) {
	switch {
	case value == "null":
	case key == "channel":
		s.Channel = value
	case key == "host":
		s.Host = value
	case key == "port":
		s.Port, err = parsePort(value)
	case key == "username":
		s.Username = value
	case key == "password" || key == "pwd":
		s.Password = value
	}
	return err
}

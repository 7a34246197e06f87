package linkstate

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"udprip/internal/display"
	"udprip/internal/jsonwire"
	"udprip/internal/textfile"
)

// ReadTopology reads what a topo file and a names file say about one router.
func ReadTopology(name, topoPath, namesPath string) (Site, error) {
	site := Site{Name: name, Places: map[string]Place{}, Server: Server{Place: Place{Host: loopback, Port: 6379}}}
	var routers []string
	err := readJSON(topoPath, "topo", nil, func(f *jsonFile, router string) error {
		if routers = append(routers, router); router == name {
			return site.readLinks(f)
		}
		_, err := f.text()
		return err
	})
	if err == nil && !slices.Contains(routers, name) {
		err = &textfile.Error{File: topoPath, Err: fmt.Errorf(`"config" has no router %s%s`, display.Quote(name), display.Suggest(name, routers))}
	}
	if err != nil {
		return site, err
	}
	if err := readJSON(namesPath, "names", site.Server.set, site.readPlace); err != nil {
		return site, err
	}
	for _, link := range append([]Link{{To: name}}, site.Links...) {
		place, found := site.Places[link.To]
		switch {
		case !found:
			err = fmt.Errorf(`"config" has no entry for %s%s`, display.Quote(link.To), display.Suggest(link.To, slices.Sorted(maps.Keys(site.Places))))
		case (place.Channel == "") != (site.Places[name].Channel == ""):
			err = fmt.Errorf("of %s and %s, only one has a channel; give all a channel, or all a host and port", display.Quote(name), display.Quote(link.To))
		}
		if err != nil {
			return site, &textfile.Error{File: namesPath, Err: err}
		}
	}
	return site, nil
}

func (s *Site) readLinks(f *jsonFile) error {
	switch f.Peek() {
	case '[':
		return f.Items(func(item jsontext.Value) error { return s.addLink(jsonwire.Text(item), "1") })
	case '{':
		return f.Members(func(name []byte) error {
			cost, err := f.text()
			return cmp.Or(err, s.addLink(string(name), cost))
		})
	}
	_, err := f.text()
	return cmp.Or(err, errors.New(`neighbors are a list such as ["B"] or an object such as {"B": 2}`))
}

func (s *Site) readPlace(f *jsonFile, router string) error {
	var entry Server
	var err error
	if f.Peek() == '"' {
		entry.Channel, err = f.text()
	} else {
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

func (s *Server) set(key, value string) (err error) {
	switch {
	case value == "null":
	case key == "channel":
		s.Channel = value
	case key == "host":
		s.Host = value
	case key == "port":
		s.Port, err = parsePort(value)
	case key == "password" || key == "pwd":
		s.Password = value
	}
	return err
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

// readJSON reads {"type": kind, "config": {…}}. It passes the other fields to
// set, if there is one, and each router of the config to read.
func readJSON(path, kind string, set func(key, value string) error, read func(f *jsonFile, router string) error) error {
	file, err := textfile.Read(path)
	if err != nil {
		return err
	}
	var f jsonFile
	file.Text = string(jsonwire.Trim([]byte(tidyJSON(file.Text))))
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
		case err == nil && key == "type" && !slices.Contains([]string{kind, "", "null"}, strings.ToLower(strings.TrimSpace(value))):
			return fmt.Errorf(`the "type" is %s, but a %q file belongs here`, display.Quote(value), kind)
		case err == nil && set != nil:
			return set(key, value)
		}
		return err
	})
	if invalid, ok := errors.AsType[jsonwire.SyntaxError](err); ok {
		return file.Errorf(file.LineAt(min(int(invalid), len(file.Text))), "this is not valid JSON; look for a missing comma, quote or bracket")
	} else if err != nil {
		return file.Errorf(file.LineAt(f.Offset()), "%w", err)
	}
	return nil
}

const quoted = `"(?:[^"\\\n]|\\.)*"`

var (
	untidy    = regexp.MustCompile(quoted + `|'[^'\n]*'|[“‘][^”’\n]*[”’]|(?:#|//).*|\p{Z}`)
	lastComma = regexp.MustCompile(quoted + `|,\s*[\]}]`)
)

// tidyJSON makes JSON of what people write for it: comments, other quotes, odd
// spaces and a comma after the last item. Lines keep their numbers.
func tidyJSON(text string) string {
	text = untidy.ReplaceAllStringFunc(text, func(match string) string {
		switch runes := []rune(match); runes[0] {
		case '"':
			return match
		case '\'', '“', '‘':
			return string(jsonwire.AppendString(nil, string(runes[1:len(runes)-1])))
		}
		return " "
	})
	return lastComma.ReplaceAllStringFunc(text, func(match string) string { return strings.TrimPrefix(match, ",") })
}

package linkstate

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"udprip/internal/display"
	"udprip/internal/textfile"
	"udprip/internal/words"
)

// Site is what files say about one router.
type Site struct {
	Name  string
	Links []Link
	// Places says where routers are, this one included.
	Places map[string]Place
	// Server is the Redis server, if the places are channels.
	Server Server
	// Notes are what the user should know of how the files were read.
	Notes []string
}

// Place is a Redis channel, or else a UDP host and port.
type Place struct {
	Channel, Host string
	Port          uint16
}

// Server is a Redis server.
type Server struct {
	Place
	Username, Password string
}

var loopback = netip.AddrFrom4([4]byte{127, 0, 0, 1}).String()

// ReadConfig reads a file of the router's name and port, the number of its
// neighbors, and the name, cost and port of each.
func ReadConfig(path string) (Site, error) { return readConfig(path, Site{Places: map[string]Place{}}) }

// ReadConfigOf is ReadConfig for a file that may lack the router's name and port.
func ReadConfigOf(name, port, path string) (Site, error) {
	site := Site{Name: name, Places: map[string]Place{}}
	if err := site.addPort(name, port); err != nil {
		return site, err
	}
	return readConfig(path, site)
}

func readConfig(path string, site Site) (Site, error) {
	file, err := textfile.Read(path)
	if err != nil {
		return Site{}, err
	}
	count, countLine, named := 0, 0, false
	for number, line := range file.Lines {
		fields, err := words.Split(line, "")
		switch {
		case err != nil || len(fields) == 0:
		case site.Name == "" && len(fields) != 2:
			err = errors.New(`the first line is the router's name and port, as in "A 5000"; a file without it starts as: router lsr A 5000 FILE`)
		case !named && countLine == 0 && len(fields) == 2:
			named, err = true, site.setOwn(fields[0], fields[1])
		case countLine == 0:
			if count, err = strconv.Atoi(fields[0]); err != nil || len(fields) > 1 {
				err = fmt.Errorf("%s is not the number of neighbors", display.Quote(line))
			}
			countLine = number
		case len(fields) != 3:
			err = fmt.Errorf(`%s is not a neighbor's name, cost and port, as in "B 6.5 5001"`, display.Quote(line))
		default:
			if err = site.addLink(fields[0], fields[1]); err == nil {
				err = site.addPort(fields[0], fields[2])
			}
		}
		if err != nil {
			return site, file.Errorf(number, "%w", err)
		}
	}
	switch {
	case countLine == 0:
		return site, file.Errorf(1, "the file needs the router's name and port, and then the number of neighbors")
	case count != len(site.Links):
		return site, file.Errorf(countLine, "this says %s, but the file lists %d", display.Count(count, "neighbor"), len(site.Links))
	}
	return site, nil
}

// setOwn takes a config's first line, which must agree with the command line.
func (s *Site) setOwn(name, portText string) error {
	if s.Name == "" {
		s.Name = name
		return s.addPort(name, portText)
	}
	port, err := parsePort(portText)
	if own := s.Places[s.Name].Port; err == nil && (name != s.Name || port != own) {
		return fmt.Errorf("this file is for %s on port %d, but the command says %s on port %d", display.Quote(name), port, display.Quote(s.Name), own)
	}
	return err
}

func (s *Site) note(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}

func (s *Site) addLink(name, costText string) error {
	weight, isNumber := words.Decimal(costText)
	cost, ok := costOf(weight)
	switch {
	case !isNumber || !ok || weight == 0:
		return fmt.Errorf("the cost %s is not a number above 0 and at most %s, such as 6.5", display.Quote(costText), MaxWeight)
	case name == s.Name:
		return fmt.Errorf("%s cannot be its own neighbor", display.Quote(name))
	case slices.ContainsFunc(s.Links, func(l Link) bool { return l.To == name }):
		return fmt.Errorf("the neighbor %s is listed twice", display.Quote(name))
	}
	if err := CheckName(name); err != nil {
		return err
	}
	s.Links = append(s.Links, Link{name, cost})
	return nil
}

// parsePort also takes 5000.0, as a program may write it.
func parsePort(text string) (uint16, error) { return words.Port(strings.TrimSuffix(text, ".0")) }

func (s *Site) addPort(name, portText string) error {
	port, err := parsePort(portText)
	if err != nil {
		return err
	}
	return s.addPlace(name, Place{Host: loopback, Port: port})
}

func (s *Site) addPlace(name string, place Place) error {
	for other, taken := range s.Places {
		if taken == place && other != name {
			return fmt.Errorf("%s has the same address as %s", display.Quote(name), display.Quote(other))
		}
	}
	s.Places[name] = place
	return CheckName(name)
}

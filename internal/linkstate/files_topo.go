package linkstate

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"udprip/internal/display"
	"udprip/internal/jsonwire"
	"udprip/internal/textfile"
)

// ReadTopology reads what a topo file and a names file say about one router. Without
// a names file, or with the same file as both, the places come from the topo file.
func ReadTopology(name, topoPath, namesPath string) (Site, error) {
	site := Site{Name: name, Places: map[string]Place{}, Server: Server{Place: Place{Host: loopback, Port: 6379}}}
	types := []string{"topo"}
	if namesPath == topoPath {
		types, namesPath = append(types, namesTypes...), ""
	}
	t := topo{path: topoPath, entries: map[string]topoEntry{}}
	err := readJSON(topoPath, types, nil, func(f *jsonFile, router string) error { return t.read(f, router, &site) })
	if err != nil {
		return site, err
	}
	if !t.mentions(name) {
		return site, &textfile.Error{File: topoPath, Err: fmt.Errorf(`"config" has no router %s%s`, display.Quote(name), display.Suggest(name, t.routers))}
	}
	if namesPath != "" {
		if err := readJSON(namesPath, namesTypes, site.Server.set, site.readPlace); err != nil {
			return site, err
		}
	}
	if site.Places[name].Channel == "" {
		t.lendPlaces(&site)
	}
	if _, found := site.Places[name]; !found && namesPath == "" {
		return site, &textfile.Error{File: topoPath, Err: fmt.Errorf(`%s has no "port" here; give a names file with --names`, display.Quote(name))}
	}
	t.completeLinks(&site)
	return site, site.checkPlaces(cmp.Or(namesPath, topoPath))
}

// topo is a topo file. Only our own entry must be faultless, so that one router's
// mistake does not keep all from starting.
type topo struct {
	path    string
	routers []string // In the file's order.
	entries map[string]topoEntry
}

type topoEntry struct {
	neighbors []listing
	place     Place
}

// listing is a neighbor as an entry lists it: with a cost, or with a place and cost 1.
type listing struct {
	name, cost string
	place      Place
	end        int // Its offset in the file.
}

func (e topoEntry) find(name string) (listing, bool) {
	i := slices.IndexFunc(e.neighbors, func(l listing) bool { return l.name == name })
	if i < 0 {
		return listing{}, false
	}
	return e.neighbors[i], true
}

func (t *topo) mentions(name string) bool {
	return slices.ContainsFunc(t.routers, func(router string) bool {
		_, lists := t.entries[router].find(name)
		return lists || router == name
	})
}

var errNeighborsForm = errors.New(`neighbors are a list such as ["B"] or an object such as {"B": 2}`)

func (t *topo) read(f *jsonFile, router string, site *Site) error {
	entry, err := readEntry(f)
	t.routers, t.entries[router] = append(t.routers, router), entry
	switch {
	case router != site.Name && errors.Is(err, errNeighborsForm):
		return nil
	case router != site.Name || err != nil:
		return err
	}
	for _, l := range entry.neighbors {
		if err := site.addLink(l.name, l.cost); err != nil {
			return errorAt{err, l.end}
		}
	}
	return nil
}

// readEntry reads ["B"], {"B": 2}, or either as the "neighbors" of {"port": …, "neighbors": …}.
func readEntry(f *jsonFile) (entry topoEntry, err error) {
	if f.Peek() != '{' {
		entry.neighbors, err = readListings(f)
		return entry, err
	}
	var members []listing
	nested := false
	err = f.Members(func(key []byte) (err error) {
		if kind := f.Peek(); strings.EqualFold(string(key), "neighbors") && (kind == '[' || kind == '{') {
			nested = true
			entry.neighbors, err = readListings(f)
			return err
		}
		member, err := readListing(f, key)
		members = append(members, member)
		return err
	})
	if !nested {
		return topoEntry{neighbors: members}, err
	}
	own := Server{Place: Place{Host: loopback}}
	for _, member := range members {
		_ = own.set(strings.ToLower(member.name), member.cost) // A bad port leaves the router without a place.
	}
	entry.place = Place{Host: own.Host, Port: own.Port}
	return entry, err
}

func readListings(f *jsonFile) (list []listing, err error) {
	switch f.Peek() {
	case '[':
		err = f.Items(func(item jsontext.Value) error {
			list = append(list, listing{name: jsonwire.Text(item), cost: "1", end: f.Offset()})
			return nil
		})
	case '{':
		err = f.Members(func(name []byte) error {
			l, err := readListing(f, name)
			list = append(list, l)
			return err
		})
	default:
		_, err = f.Value()
		err = cmp.Or(err, errNeighborsForm)
	}
	return list, err
}

func readListing(f *jsonFile, name []byte) (listing, error) {
	value, err := f.text()
	l := listing{name: string(name), cost: value, end: f.Offset()}
	if place, bad := parseHostPort(value); bad == nil {
		l.cost, l.place = "1", place
	}
	return l, err
}

// lendPlaces gives the places that the topo file has to routers that lack one. A router's
// own entry counts before what its neighbors say of it.
func (t *topo) lendPlaces(s *Site) {
	lend := func(name string, place Place) {
		if _, found := s.Places[name]; !found && place.Port != 0 {
			s.Places[name] = place
		}
	}
	for _, router := range t.routers {
		lend(router, t.entries[router].place)
	}
	for _, router := range t.routers {
		for _, l := range t.entries[router].neighbors {
			lend(l.name, l.place)
		}
	}
}

// completeLinks adds the links that only their far end lists, and notes each link that
// one of its ends leaves out.
func (t *topo) completeLinks(s *Site) {
	const oneEnded = "%s: only %s lists the link to %s; it counts for both"
	for _, router := range t.routers {
		theirs, theyList := t.entries[router].find(s.Name)
		_, weList := t.entries[s.Name].find(router)
		_, placed := s.Places[router]
		switch {
		case theyList == weList || !placed:
		case weList:
			s.note(oneEnded, t.path, display.Quote(s.Name), display.Quote(router))
		default:
			if err := s.addLink(router, theirs.cost); err != nil {
				s.note("%s: the link that only %s lists is left out: %v", t.path, display.Quote(router), err)
			} else {
				s.note(oneEnded, t.path, display.Quote(router), display.Quote(s.Name))
			}
		}
	}
}

// checkPlaces leaves out the links to routers that have no place.
func (s *Site) checkPlaces(path string) error {
	missing := func(name string) string {
		return fmt.Sprintf(`"config" has no entry for %s%s`, display.Quote(name), display.Suggest(name, slices.Sorted(maps.Keys(s.Places))))
	}
	own, found := s.Places[s.Name]
	if !found {
		return &textfile.Error{File: path, Err: errors.New(missing(s.Name))}
	}
	listed := s.Links
	s.Links = nil
	for _, link := range listed {
		switch place, found := s.Places[link.To]; {
		case !found:
			s.note("%s: a link is left out, for %s", path, missing(link.To))
		case (place.Channel == "") != (own.Channel == ""):
			const mixed = "of %s and %s, only one has a channel; give all a channel, or all a host and port"
			return &textfile.Error{File: path, Err: fmt.Errorf(mixed, display.Quote(s.Name), display.Quote(link.To))}
		default:
			s.Links = append(s.Links, link)
		}
	}
	return nil
}

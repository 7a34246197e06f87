package topology

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/textfile"
)

// recognizeStartups is sure only of a working add line: a faulty one may be "B 127.0.0.1 5001".
func recognizeStartups(s *source) fit {
	files, _, err := readStartups(s.Name, s.folder)
	switch {
	case err != nil, slices.ContainsFunc(files, func(f *startup) bool { return f.fault == nil && len(f.links) > 0 }):
		return sure
	case slices.ContainsFunc(files, func(f *startup) bool { return f.holdsLinks || f.hasAddress() }):
		return loose
	}
	return fitIf(len(files) > 0 && !slices.ContainsFunc(files, func(f *startup) bool { return f.fault != nil }), loose)
}

// readStartupFolder makes a network of the startup files in a folder.
func readStartupFolder(s *source, b *builder) error {
	source := s.Name
	files, others, err := readStartups(source, s.folder)
	if err != nil {
		return err
	}
	// Names with addresses leave nothing to infer, so beside them no other file counts.
	byAddress := slices.ContainsFunc(files, (*startup).hasAddress)
	block := addressBlock(files)
	placed := owners{}
	var nameless, unused []*startup
	for _, s := range files {
		addr, named := s.owner(block)
		switch {
		case byAddress && !s.hasAddress():
			unused = append(unused, s)
		case s.fault != nil:
			return s.fault
		case !named:
			nameless = append(nameless, s)
		case placed[addr] != nil:
			return &textfile.Error{File: s.path, Err: fmt.Errorf("%s is the startup file of %s already", placed[addr].path, addr)}
		case !byAddress && s.adds(addr):
			return &textfile.Error{File: s.path, Err: fmt.Errorf("the number in its name gives this file to %s, but it adds that address; name it for its router's address", addr)}
		default:
			placed[addr] = s
		}
	}
	spare, err := placed.infer(nameless)
	if err != nil {
		return &textfile.Error{File: source, Err: err}
	}
	if len(placed) == 0 {
		return &textfile.Error{File: source, Err: errors.New(`no file in this folder is a router's startup file, with lines such as "add 127.0.1.2 10"`)}
	}

	b.weights = "weights from the add lines"
	if !byAddress {
		b.weights += "; " + placed.String()
	}
	b.skipFiles(namesOfStartups(others))
	for _, s := range others {
		if s.hasAddress() {
			b.notef("skipped %s, which is not a startup file", s.name)
		}
	}
	if len(unused) > 0 {
		b.notef("left out %s: beside files named for an address, only those count", listNames(unused, ", "))
	}
	if len(spare) > 0 {
		b.notef("left out %s: every router has another file", listNames(spare, ", "))
	}
	if err := b.addStartups(placed); err != nil {
		return &textfile.Error{File: source, Err: err}
	}
	return nil
}

// readStartups reads a folder, and tells its startup files from the others,
// such as scripts and notes.
func readStartups(source string, folder fs.FS) (files, others []*startup, err error) {
	entries, err := fs.ReadDir(folder, ".")
	if err != nil {
		return nil, nil, &textfile.Error{File: source, Err: err}
	}
	var all []*startup
	// 3.txt is a startup file whatever it holds, so a fault in it is reported.
	// So is r3.cfg, once r1.cfg has shown that such names are in use.
	patterns := map[string]bool{"*": true, "*.txt": true}
	for _, entry := range entries {
		if isEditorsCopy(entry.Name()) || isSpecial(folder, entry.Name()) {
			continue
		}
		s := readStartup(source, folder, entry.Name())
		all = append(all, s)
		if s.pattern != "" && s.holdsLinks {
			patterns[s.pattern] = true
		}
	}
	for _, s := range all {
		if s.holdsLinks || patterns[s.pattern] || (s.hasAddress() && s.fault == nil) {
			files = append(files, s)
		} else {
			others = append(others, s)
		}
	}
	return files, others, nil
}

func isEditorsCopy(name string) bool {
	return name[0] == '.' || name[0] == '#' || strings.HasSuffix(name, "~") || strings.HasSuffix(name, ".bak")
}

// isSpecial reports a folder, or something like a pipe, which could block its reader.
func isSpecial(folder fs.FS, name string) bool {
	info, err := fs.Stat(folder, name)
	return err == nil && !info.Mode().IsRegular()
}

func namesOfStartups(files []*startup) []string {
	names := make([]string, len(files))
	for i, s := range files {
		names[i] = s.name
	}
	return names
}

func listNames(files []*startup, separator string) string {
	return strings.Join(namesOfStartups(files), separator)
}

func (b *builder) addStartups(startups owners) error {
	addrs := slices.Collect(maps.Keys(startups))
	for _, s := range startups {
		addrs = slices.AppendSeq(addrs, maps.Keys(s.links))
	}
	slices.SortFunc(addrs, netip.Addr.Compare)
	addrs = slices.Compact(addrs)
	for _, addr := range addrs {
		if _, err := b.router(addr.String()); err != nil {
			return err
		}
	}
	for from, addr := range addrs {
		s := startups[addr]
		if s == nil {
			b.notef("%s has no startup file, so it has no links", addr)
			continue
		}
		for _, to := range slices.SortedFunc(maps.Keys(s.links), netip.Addr.Compare) {
			b.addArc(arc{from: from, to: b.index[to.String()], weight: float64(s.links[to])})
			if other := startups[to]; other != nil && !other.adds(addr) {
				b.notef("%s adds %s, which does not add it back", addr, to)
			}
		}
		if s.skipped > 0 {
			b.notef("skipped %s of %s: the lab runs only add and del", display.Count(s.skipped, "command"), addr)
		}
	}
	return nil
}

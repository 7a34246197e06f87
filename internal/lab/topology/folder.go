package topology

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/netip"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/textfile"
	"udprip/internal/words"
	"udprip/rip"
)

var addressInName = regexp.MustCompile(`\d+\.\d+\.\d+\.\d+`)

// startup is a router that only notes its links.
type startup struct {
	console.Router
	file    string
	links   map[netip.Addr]console.Cost
	skipped int
}

func (s *startup) Add(_ time.Time, peer console.Peer, weight console.Cost) error {
	s.links[peer.Addr.Addr()] = weight
	return nil
}

func (s *startup) Del(_ time.Time, peer console.Peer) error {
	delete(s.links, peer.Addr.Addr())
	return nil
}

func readFolder(source string, folder fs.FS) (*Topology, error) {
	entries, err := fs.ReadDir(folder, ".")
	if err != nil {
		return nil, &textfile.Error{File: source, Err: err}
	}
	startups := map[netip.Addr]*startup{}
	for _, entry := range entries {
		name := entry.Name()
		addr, err := console.ParseAddr(addressInName.FindString(name))
		if err != nil || entry.IsDir() || isEditorsCopy(name) {
			continue
		}
		s := &startup{file: filepath.Join(source, name), links: map[netip.Addr]console.Cost{}}
		if other := startups[addr]; other != nil {
			return nil, &textfile.Error{File: s.file, Err: fmt.Errorf("%s is the startup file of %s already", other.file, addr)}
		}
		if err := s.read(folder, name, addr); err != nil {
			return nil, err
		}
		startups[addr] = s
	}
	if len(startups) == 0 {
		return nil, &textfile.Error{File: source, Err: errors.New("no file in this folder is named for a router, as 127.0.1.1.txt is")}
	}
	b := newBuilder(filepath.Clean(source))
	if err := b.addStartups(startups); err != nil {
		return nil, &textfile.Error{File: source, Err: err}
	}
	return b.finish()
}

func isEditorsCopy(name string) bool {
	return name[0] == '.' || name[0] == '#' || strings.HasSuffix(name, "~") || strings.HasSuffix(name, ".bak")
}

// read checks every line as a router would, and runs those that make links.
func (s *startup) read(folder fs.FS, name string, addr netip.Addr) error {
	opened, err := folder.Open(name)
	if err != nil {
		return &textfile.Error{File: s.file, Err: err}
	}
	defer opened.Close()
	file, err := textfile.Decode(s.file, opened)
	if err != nil {
		return err
	}
	commands := console.VectorCommands(&console.Console{
		Name: addr.String(), Names: console.Addresses{}, Scale: console.Scale{Max: rip.CostLimit},
		Do: func(f func(console.Router, time.Time) error) error { return f(s, time.Time{}) },
	})
	for number, line := range file.Lines {
		action, err := commands.Parse(line)
		command, _, _, _ := words.Next(line, "")
		switch command = strings.ToLower(command); {
		case command == "quit" || command == "exit" || command == "help":
			s.skipped++
		case err != nil:
			return file.Errorf(number, "%w", err)
		case command == "add" || command == "del":
			_ = action(context.Background()) // Noting a link cannot fail.
		case action != nil:
			s.skipped++
		}
	}
	return nil
}

func (b *builder) addStartups(startups map[netip.Addr]*startup) error {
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
			if other := startups[to]; other != nil && other.links[addr] == 0 {
				b.notef("%s adds %s, which does not add it back", addr, to)
			}
		}
		if s.skipped > 0 {
			b.notef("skipped %s of %s: the lab runs only add and del", display.Count(s.skipped, "command"), addr)
		}
	}
	return nil
}

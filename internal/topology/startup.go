package topology

import (
	"context"
	"io/fs"
	"net/netip"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"udprip/internal/console"
	"udprip/internal/node"
	"udprip/internal/textfile"
	"udprip/internal/words"
	"udprip/rip"
)

var (
	addressInName = regexp.MustCompile(`\d+\.\d+\.\d+\.\d+`)
	numberInName  = regexp.MustCompile(`\d+`)
	// linkLine matches "add 127.0.1.2 10", also with a slip in any one of its words.
	linkLine = regexp.MustCompile(`(?i)^(add\s+\d|\pL+\s+\d+\.\d+\.\d+\.\d+\s+\d\S*$|add\s+\S+\s+\d+$)`)
)

// startup is a file of a folder, read as a startup file.
type startup struct {
	name, path string
	// pattern is the name with * for the router's address or number, or "" if it has neither.
	pattern string
	addr    netip.Addr
	number  byte

	links   map[netip.Addr]node.Cost
	skipped int
	// holdsLinks tells a startup file, even one with a fault, from a script or notes.
	holdsLinks bool
	// fault is the first thing that a router would refuse in the file.
	fault error
}

func readStartup(source string, folder fs.FS, name string) *startup {
	s := &startup{name: name, path: filepath.Join(source, name), links: map[netip.Addr]node.Cost{}}
	s.parseName()
	file, err := readInFolder(source, folder, name)
	if err != nil {
		s.fault = err
		return s
	}
	s.fault = s.run(file)
	s.holdsLinks = (s.fault == nil && len(s.links) > 0) || isMostlyLinks(file)
	return s
}

func (s *startup) parseName() {
	address := addressInName.FindString(s.name)
	if addr, err := console.ParseAddr(address); err == nil {
		s.addr, s.pattern = addr, strings.Replace(s.name, address, "*", 1)
		return
	}
	numbers := numberInName.FindAllString(s.name, 2)
	if len(numbers) != 1 {
		return
	}
	if number, err := strconv.ParseUint(numbers[0], 10, 8); err == nil {
		s.number, s.pattern = byte(number), strings.Replace(s.name, numbers[0], "*", 1)
	}
}

func (s *startup) hasAddress() bool { return s.addr.IsValid() }

func (s *startup) adds(addr netip.Addr) bool { return s.links[addr] != 0 }

// owner returns the router that the file's name stands for. A number is the
// last byte of an address in the block.
func (s *startup) owner(block [3]byte) (addr netip.Addr, named bool) {
	if s.hasAddress() || s.pattern == "" {
		return s.addr, s.hasAddress()
	}
	return netip.AddrFrom4([4]byte{block[0], block[1], block[2], s.number}), true
}

// addressBlock returns the first three bytes that all added addresses share,
// or else those of the course's addresses.
func addressBlock(files []*startup) [3]byte {
	block, course := [3]byte{}, [3]byte{127, 0, 1}
	seen := map[[3]byte]bool{}
	for _, s := range files {
		for addr := range s.links {
			block = [3]byte(addr.AsSlice())
			seen[block] = true
		}
	}
	if len(seen) != 1 {
		return course
	}
	return block
}

// isMostlyLinks reports whether at least half of the lines try to add a link.
// Notes and scripts may quote such lines, but have more of other kinds.
func isMostlyLinks(file textfile.File) bool {
	links, rest := 0, 0
	for _, line := range file.Lines {
		line, _, _ = strings.Cut(line, "#")
		line = strings.Join(strings.Fields(line), " ")
		if linkLine.MatchString(line) {
			links++
		} else if line != "" {
			rest++
		}
	}
	return links > 0 && links >= rest && !strings.HasPrefix(file.Text, "#!")
}

// run checks every line as a router would, and runs those that make links.
func (s *startup) run(file textfile.File) error {
	commands := console.VectorCommands(&console.Console{
		ID: node.RouterAt(s.addr), Names: console.Addresses{}, Scale: console.Scale{Max: rip.CostLimit},
		Do: func(f func(node.Router, time.Time) error) error { return f(linkNoter{links: s.links}, time.Time{}) },
	}, nil)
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

// linkNoter is a router that only notes its links.
type linkNoter struct {
	node.Router
	links map[netip.Addr]node.Cost
}

func (n linkNoter) Add(_ time.Time, peer node.Peer, weight node.Cost) error {
	n.links[peer.Addr.Addr()] = weight
	return nil
}

func (n linkNoter) Del(_ time.Time, peer node.ID) error {
	delete(n.links, peer.Addr())
	return nil
}

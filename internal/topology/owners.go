package topology

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
)

const renameAdvice = "put each router's address or number in the name of its file"

// owners says which file starts each router. Several may share one, as the
// spokes of a hub do.
type owners map[netip.Addr]*startup

// vacancy is an address that a file adds and that no file is named for.
type vacancy struct {
	addr netip.Addr
	// candidates are the files that could be its own.
	candidates []*startup
}

// infer gives the files whose names tell nothing to the addresses that the add
// lines leave for them. It returns the files that no router needs.
func (o owners) infer(nameless []*startup) (spare []*startup, err error) {
	nameless = mergeTwins(nameless)
	open := o.vacancies(nameless)
	contested := slices.IndexFunc(open, func(v vacancy) bool { return len(v.candidates) > 1 })
	if contested < 0 {
		for _, v := range open {
			o[v.addr] = v.candidates[0]
		}
	} else if !o.fillMutually(open) {
		v := open[contested]
		return nil, fmt.Errorf("the file of %s could be %s; %s", v.addr, listNames(v.candidates, " or "), renameAdvice)
	}
	spare = slices.DeleteFunc(nameless, o.uses)
	if len(spare) > 0 && (len(o) == 0 || len(o.lacking(nil)) > 0) {
		return nil, fmt.Errorf("the other files do not tell which router starts with %s; %s", listNames(spare, " or "), renameAdvice)
	}
	return spare, nil
}

// mergeTwins makes one of files that say the same, since the network is the
// same whichever of them a router gets.
func mergeTwins(files []*startup) (merged []*startup) {
	for _, s := range files {
		twin := slices.IndexFunc(merged, func(m *startup) bool { return maps.Equal(m.links, s.links) && m.skipped == s.skipped })
		if twin < 0 {
			merged = append(merged, s)
		} else {
			merged[twin].name += " = " + s.name
		}
	}
	return merged
}

func (o owners) uses(s *startup) bool { return slices.Contains(slices.Collect(maps.Values(o)), s) }

// lacking returns the addresses without a file that the routers, or the further files, add.
func (o owners) lacking(further []*startup) []netip.Addr {
	var addrs []netip.Addr
	for _, s := range slices.AppendSeq(slices.Clone(further), maps.Values(o)) {
		addrs = slices.AppendSeq(addrs, maps.Keys(s.links))
	}
	addrs = slices.DeleteFunc(addrs, func(addr netip.Addr) bool { return o[addr] != nil })
	slices.SortFunc(addrs, netip.Addr.Compare)
	return slices.Compact(addrs)
}

func (o owners) vacancies(nameless []*startup) (open []vacancy) {
	for _, addr := range o.lacking(nameless) {
		candidates := slices.DeleteFunc(slices.Clone(nameless), func(s *startup) bool { return !o.couldStart(addr, s) })
		if len(candidates) > 0 {
			open = append(open, vacancy{addr, candidates})
		}
	}
	return open
}

// couldStart holds unless the router would add itself, or none of the known
// routers that add it.
func (o owners) couldStart(addr netip.Addr, s *startup) bool {
	added, addsBack := false, false
	for other, file := range o {
		if file.adds(addr) {
			added, addsBack = true, addsBack || s.adds(other)
		}
	}
	return !s.adds(addr) && added == addsBack
}

// fillMutually looks for the ways to fill the vacancies in which every
// candidate is used and both ends add each link. If there is just one, it takes it.
func (o owners) fillMutually(open []vacancy) bool {
	triesLeft := 100_000 // The ways can be exponentially many, and the user is waiting.
	var ways []owners
	var fill func(rest []vacancy)
	fill = func(rest []vacancy) {
		if len(rest) == 0 {
			if o.usesEveryCandidate(open) {
				ways = append(ways, maps.Clone(o))
			}
			return
		}
		v := rest[0]
		for _, s := range v.candidates {
			triesLeft--
			if triesLeft > 0 && len(ways) < 2 && o.isMutual(v.addr, s) {
				o[v.addr] = s
				fill(rest[1:])
				delete(o, v.addr)
			}
		}
	}
	fill(open)
	if len(ways) != 1 || triesLeft <= 0 {
		return false
	}
	maps.Copy(o, ways[0])
	return true
}

func (o owners) isMutual(addr netip.Addr, s *startup) bool {
	for other, file := range o {
		if file.adds(addr) != s.adds(other) {
			return false
		}
	}
	return true
}

func (o owners) usesEveryCandidate(open []vacancy) bool {
	used := map[*startup]bool{}
	for _, s := range o {
		used[s] = true
	}
	return !slices.ContainsFunc(open, func(v vacancy) bool {
		return slices.ContainsFunc(v.candidates, func(s *startup) bool { return !used[s] })
	})
}

// String says who got which file, as in "spoke.txt starts 127.0.1.1, 127.0.1.2; hub.txt starts 127.0.1.9".
// Of files that are named by number, a few show the rule.
func (o owners) String() string {
	var files []*startup
	routers := map[*startup][]string{}
	for _, addr := range slices.SortedFunc(maps.Keys(o), netip.Addr.Compare) {
		s := o[addr]
		if routers[s] == nil {
			files = append(files, s)
		}
		routers[s] = append(routers[s], addr.String())
	}
	const examples = 3
	var clauses []string
	numbered := 0
	for _, s := range files {
		if s.pattern != "" {
			numbered++
		}
		if s.pattern == "" || numbered <= examples {
			clauses = append(clauses, s.name+" starts "+strings.Join(routers[s], ", "))
		}
	}
	if numbered > examples {
		clauses = append(clauses, fmt.Sprintf("%d more by number", numbered-examples))
	}
	return strings.Join(clauses, "; ")
}

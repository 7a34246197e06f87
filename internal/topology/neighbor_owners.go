package topology

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// member is a router with its file.
type member struct {
	*neighborFile
	router string
	// own has the lines about the router itself. Each of neighbors begins with a neighbor's name.
	own, neighbors []neighborLine
}

// roster is one way to give files to routers.
type roster struct {
	members []member
	// shift is 1 where each line begins with the router's own name, and else 0.
	shift int
	// listed counts the neighbors in all files, and mutual those that list the router back.
	listed, mutual int
}

func (r *roster) add(f *neighborFile, router string) {
	m := member{neighborFile: f, router: router, own: slices.Clone(f.head)}
	for _, l := range f.rows {
		l.cells = l.cells[r.shift:]
		if l.cells[0] == router {
			m.own = append(m.own, l)
		} else {
			m.neighbors = append(m.neighbors, l)
		}
	}
	r.members = append(r.members, m)
}

func (r *roster) count() {
	lists := map[[2]string]bool{}
	for _, m := range r.members {
		for _, l := range m.neighbors {
			lists[[2]string{m.router, l.cells[0]}] = true
		}
	}
	r.listed, r.mutual = len(lists), 0
	for ends := range lists {
		if lists[[2]string{ends[1], ends[0]}] {
			r.mutual++
		}
	}
}

func (r *roster) has(f *neighborFile) bool {
	return slices.ContainsFunc(r.members, func(m member) bool { return m.neighborFile == f })
}

// isConvincing holds if most links are listed at both ends, which chance does not bring about.
func (r *roster) isConvincing() bool { return 2*r.mutual > r.listed }

// chooseRoster takes the way in which the most routers list each other. It returns
// nil if there is no way at all.
func chooseRoster(files []*neighborFile) (*roster, error) {
	rosters := append(rostersByName(files), rosterByContent(files, 0, (*neighborFile).declared), rosterByContent(files, 1, (*neighborFile).speaker))
	rosters = slices.DeleteFunc(rosters, func(r *roster) bool { return len(r.members) < 2 })
	if len(rosters) == 0 {
		return nil, nil
	}
	for _, r := range rosters {
		r.count()
	}
	best := slices.MaxFunc(rosters, func(a, b *roster) int { return cmp.Compare(a.mutual, b.mutual) })
	for _, r := range rosters {
		if r.isConvincing() && !slices.ContainsFunc(r.members, func(m member) bool { return best.has(m.neighborFile) }) {
			return best, fmt.Errorf("the files like %s and those like %s are two networks; give each a folder of its own", best.members[0].base, r.members[0].base)
		}
	}
	return best, nil
}

// rosterByContent gives each file to the router that its text names, if another file lists that router.
func rosterByContent(files []*neighborFile, shift int, owner func(*neighborFile) string) *roster {
	listed := map[string]bool{}
	for _, f := range files {
		if router := owner(f); router != "" {
			for _, l := range f.rows {
				listed[l.cells[shift]] = listed[l.cells[shift]] || l.cells[shift] != router
			}
		}
	}
	r := &roster{shift: shift}
	for _, f := range files {
		if router := owner(f); router != "" && (listed[router] || len(f.servers) > 0) {
			r.add(f, router)
		}
	}
	return r
}

// namePattern is what stands around the router's name in a file's name.
type namePattern struct{ before, after string }

func (p namePattern) match(name string) (middle string, ok bool) {
	end := len(name) - len(p.after)
	if end <= len(p.before) || !strings.EqualFold(name[:len(p.before)], p.before) || !strings.EqualFold(name[end:], p.after) {
		return "", false
	}
	return name[len(p.before):end], true
}

// rostersByName has a roster for each of the commonest patterns, such as config*.txt.
func rostersByName(files []*neighborFile) (rosters []*roster) {
	const mostPatterns = 16
	names := spellingsIn(files)
	uses := map[namePattern]int{}
	for _, f := range files {
		for start := range f.base {
			for end := start + 1; len(f.rows) > 0 && end <= len(f.base); end++ {
				if names.find(f.base[start:end]) != "" {
					uses[namePattern{f.base[:start], f.base[end:]}]++
				}
			}
		}
	}
	patterns := slices.SortedFunc(maps.Keys(uses), func(a, b namePattern) int {
		return cmp.Or(uses[b]-uses[a], strings.Compare(a.before, b.before), strings.Compare(a.after, b.after))
	})
	for _, p := range patterns[:min(mostPatterns, len(patterns))] {
		rosters = append(rosters, p.roster(files))
	}
	return rosters
}

// roster leaves out notes.txt beside a.txt and b.txt, but takes c.txt even if nobody lists c.
func (p namePattern) roster(files []*neighborFile) *roster {
	files = slices.DeleteFunc(slices.Clone(files), func(f *neighborFile) bool {
		_, ok := p.match(f.base)
		return !ok
	})
	names, shapes := spellingsIn(files), map[string]bool{}
	for _, f := range files {
		if middle, _ := p.match(f.base); names.find(middle) != "" {
			shapes[shapeOfName(middle)] = true
		}
	}
	r := &roster{}
	for _, f := range files {
		middle, _ := p.match(f.base)
		if router := names.find(middle); router != "" {
			r.add(f, router)
		} else if shapes[shapeOfName(middle)] {
			r.add(f, middle)
		}
	}
	return r
}

// shapeOfName is the same for all single letters, and for names that differ only in a number at the end.
func shapeOfName(name string) string {
	if first, size := utf8.DecodeRuneInString(name); size == len(name) && unicode.IsLetter(first) {
		return "a"
	}
	if stem := strings.TrimRight(name, "0123456789"); stem != name {
		return stem + "0"
	}
	return name
}

// spellings finds a router by what a file's name has of it: a for A, 07 for 7, 7 for R7.
// A spelling that fits two routers finds neither.
type spellings struct {
	exact map[string]bool
	loose map[string]string
}

func spellingsIn(files []*neighborFile) spellings {
	s := spellings{map[string]bool{}, map[string]string{}}
	for _, f := range files {
		for _, l := range f.rows {
			s.exact[l.cells[0]] = true
		}
	}
	for name := range s.exact {
		keys := []string{looseSpelling(name)}
		if number := strings.TrimLeftFunc(name, unicode.IsLetter); number != name && isNumeral(number) {
			keys = append(keys, looseSpelling(number))
		}
		for _, key := range keys {
			if _, taken := s.loose[key]; taken {
				s.loose[key] = ""
			} else {
				s.loose[key] = name
			}
		}
	}
	return s
}

func (s spellings) find(part string) string {
	if s.exact[part] {
		return part
	}
	return s.loose[looseSpelling(part)]
}

func looseSpelling(name string) string {
	if isNumeral(name) {
		return cmp.Or(strings.TrimLeft(name, "0"), "0")
	}
	return strings.ToLower(name)
}

// isSibling reports whether two files' names may follow one pattern.
func isSibling(a, b string) bool {
	extensionA, extensionB := filepath.Ext(a), filepath.Ext(b)
	return strings.EqualFold(extensionA, extensionB) || strings.TrimSuffix(a, extensionA) == strings.TrimSuffix(b, extensionB)
}

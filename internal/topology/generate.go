package topology

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"

	"udprip/internal/display"
)

// shape is what a generator fills: routers 0 to size-1.
type shape struct {
	size, width int
	random      *rand.Rand
	// link makes a link, and reports whether it was a new one.
	link func(a, b, weight int) bool
}

var generators = map[string]func(shape){
	"line": line,
	"ring": func(s shape) {
		line(s)
		s.link(s.size-1, 0, 1)
	},
	"star": func(s shape) {
		for i := 1; i < s.size; i++ {
			s.link(0, i, 1)
		}
	},
	"grid": func(s shape) {
		for i := range s.size {
			if (i+1)%s.width != 0 {
				s.link(i, i+1, 1)
			}
			if i+s.width < s.size {
				s.link(i, i+s.width, 1)
			}
		}
	},
	// A random tree keeps it connected; the rest brings the mean degree to four.
	"random": func(s shape) {
		weight := func() int { return 1 + s.random.IntN(10) }
		for i := 1; i < s.size; i++ {
			s.link(s.random.IntN(i), i, weight())
		}
		for missing := min(2*s.size, s.size*(s.size-1)/2) - (s.size - 1); missing > 0; {
			if s.link(s.random.IntN(s.size), s.random.IntN(s.size), weight()) {
				missing--
			}
		}
	},
}

func line(s shape) {
	for i := 1; i < s.size; i++ {
		s.link(i-1, i, 1)
	}
}

func generate(kind, size string, seed uint64) (*Topology, error) {
	source, example, widthText, heightText := kind+":"+size, "6", size, "1"
	if kind == "grid" {
		example = "4x3"
		widthText, heightText, _ = strings.Cut(strings.ToLower(size), "x")
	}
	width, _ := strconv.ParseUint(widthText, 10, 15)
	height, _ := strconv.ParseUint(heightText, 10, 15)
	s := shape{size: int(width * height), width: int(width), random: rand.New(rand.NewPCG(seed, 1))}
	if s.size < 1 || s.size > MaxRouters {
		return nil, fmt.Errorf("%s needs a size as in %s:%s, of 1 to %d routers", display.Quote(source), kind, example, MaxRouters)
	}
	b := newBuilder(source)
	for i := range s.size {
		b.routers = append(b.routers, Router{Name: "r" + strconv.Itoa(i+1)})
		if kind == "grid" {
			b.routers[i].Place = &Place{X: float64(i % s.width), Y: -float64(i / s.width)}
		}
	}
	s.link = func(from, to, weight int) bool {
		return from != to && b.arc(from, to) == nil && b.link(from, to, float64(weight), float64(weight), false) == nil
	}
	generators[kind](s)
	return b.finish()
}

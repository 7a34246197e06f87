package topology

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"udprip/internal/display"
)

// The words by which a header names its columns, as wordsOf gives them.
var (
	nearWords = strings.Fields("from source src origin start tail de desde origem origen origine von quelle da depart van откуда источник 起点 源 始点")
	farWords  = strings.Fields("to target dest dst destination neighbor neighbour head para hasta destino destinazione nach ziel vers cible arrivee naar vizinho vecino куда 终点 目标 終点")
	endWords  = strings.Fields("node router end endpoint name vertex host site city switch device no nodo knoten noeud sommet roteador vertice узел 节点")
	backWords = strings.Fields("back reverse return")
	// idleWords name what is never a cost, unless the user says so.
	idleWords     = append(strings.Fields("id index unnamed key label type kind note comment color year port interface status loss reliability"), capacityWords...)
	capacityWords = strings.Fields("capacity cap bandwidth bw speed rate throughput mbps gbps kbps capacidad capacidade capacite kapazitat bandbreite banda bande debit velocidad velocidade 带宽")
	letterPairs   = []string{"u v", "i j", "s t", "s d", "a b", "x y", "n 1 n 2", "v 1 v 2"}
)

func hasWord(name string, list []string) bool {
	return slices.ContainsFunc(wordsOf(name), func(word string) bool { return slices.Contains(list, word) })
}

func namesAnEnd(name string) bool {
	return hasWord(name, nearWords) || hasWord(name, farWords) || hasWord(name, endWords)
}

// isHeader decides about a row above the links, by its words and by the row that follows.
func isHeader(cells, next []string, below string) bool {
	if len(cells) < 2 || slices.ContainsFunc(cells, isNumber) {
		return false
	}
	first := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	if first < 0 || first == len(cells)-1 {
		return false
	}
	a, b := cells[first], cells[first+1]
	fresh := !hasName(below, a) && !hasName(below, b)
	lettered := slices.Contains(letterPairs, strings.Join(wordsOf(a+" "+b), " "))
	ends := len(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return !namesAnEnd(cell) }))
	if len(cells) == 2 {
		isShort := func(cell string) bool { return utf8.RuneCountInString(cell) == 1 || isWhole(cell) }
		if len(next) != 2 {
			return fresh && ends == 2
		}
		sameKind := len(next[0]) == 1 && !isWhole(next[0]) && (next[0] < "a") == (a < "a") // As in "A B" above "C D".
		return fresh && (ends == 2 || (lettered && !sameKind) || (isShort(next[0]) && isShort(next[1]) && isWord(a) && isWord(b)))
	}
	aboveNumbers := len(next) > 2 && len(next) >= len(cells) && slices.ContainsFunc(next[2:], isNumber)
	namesWeight := func(cell string) bool {
		return weightRank(cell) >= 0 && (isWord(cell) || (aboveNumbers && (lettered || fresh)))
	}
	switch {
	case slices.ContainsFunc(cells, namesWeight):
		return len(cells) <= len(next)+1 || ends >= 2
	case ends >= 2:
		return fresh || aboveNumbers
	}
	return fresh && aboveNumbers && !slices.ContainsFunc(cells[first:], func(cell string) bool { return !isWord(cell) })
}

// isWord tells a column's name in any language from a router's letter.
func isWord(cell string) bool {
	return utf8.RuneCountInString(cell) >= 3 || strings.ContainsFunc(cell, func(r rune) bool { return unicode.Is(unicode.Lo, r) })
}

// columns says where a row has what. A column that is absent is -1.
type columns struct {
	from, to, weight, back int
	// header is nil for the usual order: two ends, a weight and a weight back.
	header []string
}

var usualColumns = columns{from: 0, to: 1, weight: 2, back: 3}

// columnsOf reads a header, with the first row to show which columns hold numbers.
func (s *source) columnsOf(header, first []string) (columns, error) {
	c, free := columns{header: slices.Clone(header)}, slices.Clone(header)
	const taken = "\x00"
	// take claims a free column by the first test that any passes.
	take := func(tests ...func(name string) bool) int {
		for _, test := range tests {
			if i := slices.IndexFunc(free, func(name string) bool { return name != taken && test(name) }); i >= 0 {
				free[i] = taken
				return i
			}
		}
		return -1
	}
	isChosen := func(name string) bool { return s.Weight != "" && strings.EqualFold(name, s.Weight) }
	isOpen := func(name string) bool {
		return name != "" && name != "#" && !hasWord(name, idleWords) && !isChosen(name)
	}
	isPlain := func(name string) bool { return isOpen(name) && (weightRank(name) < 0 || !isWord(name)) }
	with := func(list []string) (alone, anywhere func(string) bool) {
		anywhere = func(name string) bool { return hasWord(name, list) && weightRank(name) < 0 && !isChosen(name) }
		return func(name string) bool { return anywhere(name) && isOpen(name) }, anywhere
	}
	c.from, c.to = take(with(nearWords)), take(with(farWords))
	for _, end := range []*int{&c.from, &c.to} {
		if *end < 0 {
			*end = take(with(endWords))
		}
		if *end < 0 {
			*end = take(isPlain)
		}
		if *end < 0 {
			return c, errors.New(`this header does not name the two ends of a link; call them "from" and "to"`)
		}
	}
	c.back = take(func(name string) bool { return hasWord(name, backWords) && !isChosen(name) })
	if s.Weight != "" {
		free = header
	}
	var err error
	if c.weight, err = s.weightAmong(free); err != nil || c.weight >= 0 {
		return c, err
	}
	var unknown []string
	for i, name := range free {
		if name != taken && isOpen(name) && i < len(first) && isNumberLike(first[i]) {
			c.weight, unknown = i, append(unknown, name)
		}
	}
	if len(unknown) > 1 {
		return c, fmt.Errorf("any of the columns %q could hold the weights; choose with --weight", unknown)
	}
	return c, nil
}

// report tells the builder where the weights come from, and what is left out.
func (c columns) report(b *builder) {
	if c.weight >= 0 {
		b.weights = "weights from the column " + display.Quote(c.header[c.weight])
	}
	if c.weight >= 0 && c.back >= 0 {
		b.weights += ", and back from " + display.Quote(c.header[c.back])
	}
	if c.weight < 0 {
		b.skipf("the header")
	}
	for i, name := range c.header {
		if name != "" && !slices.Contains([]int{c.from, c.to, c.weight, c.back}, i) {
			b.skipf("the column %s", display.Quote(name))
		}
	}
}

package topology

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"udprip/internal/display"
)

// weightWords are the names of a column or key that holds weights, the best kind
// first. Capacity and bandwidth are not among them: more of those is better.
var weightWords = [][]string{
	{"weight", "w", "wt", "peso", "poids", "gewicht", "waga", "vikt", "agırlık", "вес", "权重", "重み", "가중치"},
	{"cost", "c", "custo", "costo", "coste", "cout", "kosten", "koszt", "maliyet", "стоимость", "цена", "代价", "成本", "开销", "コスト", "비용"},
	{"metric", "metrica", "metrique", "metrik", "метрика"},
	{"dist"},
	{"distance", "d", "distancia", "distanza", "distanz", "entfernung", "km", "расстояние", "距离", "距離"},
	{"length", "len", "comprimento", "longitud", "longueur", "lange", "lunghezza"},
	{"value", "valor", "valeur", "wert", "valore"},
	{"delay", "latency", "rtt", "ms", "atraso", "retardo", "latencia", "latence", "latenz", "delai", "задержка", "延迟"},
}

var costWords = slices.Concat(weightWords[:3]...)

// wordsOf splits a column's name into words in lower case and without accents:
// "linkCost (ms)" has link, cost and ms.
func wordsOf(name string) []string {
	var plain strings.Builder
	previous := ' '
	for _, r := range norm.NFD.String(name) {
		if unicode.Is(unicode.Mn, r) && unicode.Is(unicode.Latin, previous) {
			continue
		}
		if (unicode.IsUpper(r) && unicode.IsLower(previous)) || (unicode.IsDigit(r) && unicode.IsLetter(previous)) {
			plain.WriteByte(' ')
		}
		plain.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(norm.NFC.String(plain.String()), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// weightRank returns the place of a name in weightWords, or -1.
func weightRank(name string) int {
	words := wordsOf(name)
	if hasWord(name, capacityWords) && !hasWord(name, costWords) { // As in "bandwidth_value".
		return -1
	}
	return slices.IndexFunc(weightWords, func(kind []string) bool {
		return slices.ContainsFunc(words, func(word string) bool {
			const shortest = 3 // One or two letters count only as the whole name.
			known := slices.Contains(kind, word) || slices.Contains(kind, strings.TrimSuffix(word, "s"))
			return known && (len(word) >= shortest || len(words) == 1)
		})
	})
}

// weightAmong returns the index of the name that holds the weights: the one that the
// user chose, or else the best, or -1.
func (s *source) weightAmong(names []string) (int, error) {
	if s.Weight != "" {
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, s.Weight) })
		if i < 0 {
			return i, fmt.Errorf("--weight %s is none of %q", display.Quote(s.Weight), names)
		}
		return i, nil
	}
	best, bestRank := -1, len(weightWords)
	for i, name := range names {
		if rank := weightRank(name); rank >= 0 && rank < bestRank {
			best, bestRank = i, rank
		}
	}
	return best, nil
}

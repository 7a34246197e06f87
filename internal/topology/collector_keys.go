package topology

import (
	"cmp"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/words"
)

const (
	maxEdgeKeys = 200
	// bareKey stands for the key of a weight that has none, as in ["A", "B", 2].
	bareKey = ""
)

// keyTier orders the keys that may hold a weight, the best first.
type keyTier uint8

const (
	firstTier keyTier = iota
	namedTier
	labelTier
	lastTier
	noWeight
)

// edgeKey is a key that some edge has.
type edgeKey struct {
	name string
	tier keyTier
	rank int // Within the tier.
	// numbers and texts count the values that were taken for weights.
	numbers, texts int
	firstText      attribute
	// counts is whether, in the end, the key gives weights.
	counts bool
	// last spares the parsing of a value that repeats.
	last       string
	lastNumber float64
}

func (c *collector) key(a attribute) (*edgeKey, error) {
	if k, known := c.keyNamed[a.key]; known {
		return k, nil
	}
	if len(c.keys) == maxEdgeKeys {
		return nil, c.errorAt(a.at, "the edges have more than %d different keys", maxEdgeKeys)
	}
	k := &edgeKey{name: a.key, tier: noWeight}
	among, _ := c.weightAmong([]string{a.key}) // settleKeys reports a --weight that no edge has.
	switch {
	case c.Weight != "":
		if among == 0 {
			k.tier = namedTier
		}
	case slices.Contains(c.firstKeys, a.key):
		k.tier, k.rank = firstTier, slices.Index(c.firstKeys, a.key)
	case a.key == bareKey:
		k.tier = namedTier
	case a.key == c.lastKey:
		k.tier = lastTier
	case among == 0:
		k.tier, k.rank = namedTier, weightRank(a.key)
	case strings.EqualFold(a.key, "label"):
		k.tier = labelTier
	}
	c.keyNamed[a.key], c.keys = k, append(c.keys, k)
	return k, nil
}

// number parses a weight. A fault waits for settleKeys, since the key may not count.
func (k *edgeKey) number(a attribute) float64 {
	if a.value != k.last || a.value == "" {
		number, ok := words.Decimal(strings.TrimSpace(a.value))
		if !ok {
			if k.texts == 0 {
				k.firstText = a
			}
			k.texts++
			return 0
		}
		k.last, k.lastNumber = a.value, number
	}
	k.numbers++
	return k.lastNumber
}

// weighing is what an edge's attributes say of its weights.
type weighing struct {
	key          *edgeKey
	weight, back float64
	hasBack      bool
}

func (c *collector) weigh(list attributes) (w weighing, err error) {
	var best, back attribute
	for _, a := range list {
		k, err := c.key(a)
		switch {
		case err != nil:
			return w, err
		case a.key == "back" && c.Weight == "" && c.firstKeys == nil:
			back = a
		case k.tier == noWeight || (k.tier == labelTier && a.value == ""):
		case w.key == nil || cmp.Or(cmp.Compare(k.tier, w.key.tier), cmp.Compare(k.rank, w.key.rank)) < 0:
			w.key, best = k, a
		}
	}
	if w.key == nil {
		return w, nil
	}
	w.weight = w.key.number(best)
	w.back, w.hasBack = w.weight, back.key != ""
	if w.hasBack {
		w.back = c.keyNamed[back.key].number(back)
	}
	return w, nil
}

// settleKeys decides which keys give weights, and tells the log.
func (c *collector) settleKeys() error {
	var all, used, skipped []string
	onlyFirst := slices.ContainsFunc(c.keys, func(k *edgeKey) bool { return k.tier == firstTier })
	for _, k := range c.keys {
		isCaption := k.tier == labelTier && k.texts > k.numbers
		k.counts = k.numbers+k.texts > 0 && !isCaption && (k.tier == firstTier || !onlyFirst)
		switch {
		case k.counts && k.texts > 0:
			return c.errorAt(k.firstText.at, "the %s %s is not a number from 0 up",
				display.Escape(cmp.Or(k.name, "weight")), display.Quote(k.firstText.value))
		case k.name == bareKey:
			continue
		case k.counts:
			used = append(used, k.name)
		default:
			skipped = append(skipped, k.name)
		}
		all = append(all, k.name)
	}
	if _, err := c.weightAmong(all); err != nil {
		return c.Errorf(0, "%w", err)
	}
	var origins []string
	if bare := c.keyNamed[bareKey]; bare != nil && bare.counts {
		origins = append(origins, "the numbers beside the names")
	}
	if len(used) > 0 {
		origins = append(origins, listKeys(used))
	}
	if len(origins) > 0 {
		c.b.weights = "weights from " + strings.Join(origins, " and ")
	}
	if len(skipped) > 0 {
		c.b.skipf("%s", listKeys(skipped))
	}
	return nil
}

// listKeys writes `the keys "a", "b" and "c"`, and cuts a long list short.
func listKeys(keys []string) string {
	const longest = 6
	var quoted []string
	for _, key := range keys[:min(len(keys), longest)] {
		quoted = append(quoted, display.Quote(key))
	}
	if len(keys) > longest {
		quoted = append(quoted, display.Count(len(keys)-longest, "other"))
	}
	last := len(quoted) - 1
	if last == 0 {
		return "the key " + quoted[0]
	}
	return "the keys " + strings.Join(quoted[:last], ", ") + " and " + quoted[last]
}

// sureOr is the fit of a format that its content gives away. An extension alone
// counts for little, since files are often misnamed.
func (s *source) sureOr(sureOfIt bool, extensions ...string) fit {
	if sureOfIt {
		return sure
	}
	return fitIf(slices.ContainsFunc(extensions, s.hasExtension), loose)
}

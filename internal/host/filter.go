package host

import (
	"fmt"
	"net/netip"
	"strings"

	"udprip/internal/display"
)

// Rule is one entry of a Filter.
type Rule struct {
	Prefix netip.Prefix
	// Within also matches every prefix inside this one.
	Within, Refuses bool
}

// ParseRule reads "10.0.0.0/8", with "!" before it to refuse, and "+" after it for all within.
func ParseRule(text string) (rule Rule, err error) {
	var bare string
	bare, rule.Refuses = strings.CutPrefix(strings.TrimSpace(text), "!")
	bare, rule.Within = strings.CutSuffix(bare, "+")
	rule.Prefix, err = netip.ParsePrefix(strings.TrimSpace(bare))
	switch {
	case err != nil || rule.Prefix.Addr().Is4In6():
		return Rule{}, fmt.Errorf("%s is not a prefix such as 10.1.0.0/16, 10.1.0.0/16+ or !10.1.0.0/16+", display.Quote(text))
	case rule.Prefix != rule.Prefix.Masked():
		return Rule{}, fmt.Errorf("%s has host bits set; its network is %s", display.Quote(text), rule.Prefix.Masked())
	}
	return rule, nil
}

func (r Rule) String() string {
	text := r.Prefix.String()
	if r.Refuses {
		text = "!" + text
	}
	if r.Within {
		text += "+"
	}
	return text
}

// Filter lets the first rule that matches decide, and refuses what matches none. A nil
// Filter allows everything, and an empty one nothing.
type Filter []Rule

// Match returns the rule that decides, if there is one.
func (f Filter) Match(prefix netip.Prefix) (Rule, bool) {
	for _, rule := range f {
		if prefix == rule.Prefix || (rule.Within && within(prefix, rule.Prefix)) {
			return rule, true
		}
	}
	return Rule{}, false
}

// Allows reports whether the prefix passes.
func (f Filter) Allows(prefix netip.Prefix) bool {
	rule, matched := f.Match(prefix)
	return f == nil || (matched && !rule.Refuses)
}

// refusal words why a filter with this name does not allow the prefix.
func (f Filter) refusal(name string, prefix netip.Prefix) string {
	if rule, matched := f.Match(prefix); matched {
		return fmt.Sprintf("the %s list refuses it by %s", name, rule)
	}
	return fmt.Sprintf("nothing in the %s list matches it", name)
}

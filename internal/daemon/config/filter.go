package config

import (
	"net/netip"
	"slices"

	"udprip/internal/host"
)

// family is IPv4 or IPv6, with the prefix that all of it is within.
type family struct {
	name  string
	whole netip.Prefix
}

var (
	ipv4 = family{"IPv4", netip.MustParsePrefix("0.0.0.0/0")}
	ipv6 = family{"IPv6", netip.MustParsePrefix("::/0")}
)

func (f family) has(rule host.Rule) bool { return f.whole.Contains(rule.Prefix.Addr()) }

func allows(rule host.Rule) bool { return !rule.Refuses }

// checkFilter warns of what is allowed, but is probably not meant.
func (r *reader) checkFilter(key string, line int, filter host.Filter) {
	switch {
	case len(filter) > 0 && !slices.ContainsFunc(filter, allows):
		rest := `"0.0.0.0/0+"`
		if r.protocol.routesIPv6 {
			rest += `, "::/0+"`
		}
		r.warnf(line, `%s refuses everything, since what matches nothing is refused too; to allow the rest, end it with %s`, key, rest)
	case r.protocol.routesIPv6:
		for _, f := range []family{ipv4, ipv6} {
			if f.isForgotten(filter) {
				r.warnf(line, `%s refuses all of %s, since what matches nothing is refused; end it with "%s+", or with "!%[3]s+" if that is meant`, key, f.name, f.whole)
			}
		}
	}
	for i, rule := range filter {
		first, matched := filter[:i].Match(rule.Prefix)
		if matched && (first.Within || !rule.Within) && first.Refuses != rule.Refuses {
			r.warnf(line, "%s: %s is never used, since %s matches first", key, rule, first)
		}
	}
}

// isForgotten reports whether a filter allows nothing of the family, though it reads as "all but
// these": it refuses a part of the family, or allows the rest of the other. A plain list of what is
// allowed means that nothing else is, and so is no sign of a mistake.
func (f family) isForgotten(filter host.Filter) (readsAsAllBut bool) {
	for _, rule := range filter {
		isTheRest := rule.Within && rule.Prefix.Bits() == 0
		if f.has(rule) && (allows(rule) || isTheRest) {
			return false
		}
		readsAsAllBut = readsAsAllBut || f.has(rule) || (allows(rule) && isTheRest)
	}
	return readsAsAllBut
}

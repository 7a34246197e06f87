package linkstate

import (
	"fmt"
	"strings"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

func TestACatalogChangesNothingThatARouterDoes(t *testing.T) {
	alone := eventfulLife(t, nil)
	whole := NewCatalog(memberNames(20))
	// The last run meets what the one before it has left.
	for _, shared := range []*Catalog{NewCatalog(memberNames(9)[3:]), whole, whole} {
		got := eventfulLife(t, shared)
		for i := range min(len(got), len(alone)) {
			Equal(t, got[i], alone[i])
		}
		Equal(t, len(got), len(alone))
	}
}

// sharingRig returns A, with the neighbors B and C, as one of the catalog's routers.
func sharingRig(t testing.TB, timers Timers, shared *Catalog) *rig {
	r := newRig(t, timers)
	config := r.config
	config.Shared = shared
	var err error
	r.Router, err = New(r.now, config, r.Router.out)
	Must(t, err)
	for _, name := range []string{"B", "C"} {
		Must(t, r.link(r.now, name, addrOf(name), Unit))
		r.epochs[name] = 0
	}
	r.wait(20 * time.Millisecond)
	return r
}

// lsaOfB is written as our routers write it.
func lsaOfB(neighbor string) string {
	a := advert{origin: []byte("B"), seq: 7, stamp: 1.5, links: []namedLink{{[]byte(neighbor), Unit}}}
	d := newDatabase("B", &Catalog{})
	return string(d.newLSA(&a, []byte(`"m"`), a.payload(), true).appendPacket(nil, leastTTL, nil, d.names[d.self], 0))
}

func TestOnlyTheSameBytesShareAnLSA(t *testing.T) {
	usual := lsaOfB("A")
	changed := func(old, text string) string { return strings.Replace(usual, old, text, 1) }
	for _, c := range []struct {
		first, second string
		shared        bool
	}{
		{usual, usual, true},
		{usual, changed(`"ttl":16`, `"ttl": 9`), true},
		{usual, changed(`"m"`, `"n"`), false},
		{usual, changed(`\"A\":1`, `\"A\":2`), false},
		{usual, changed(`"crc32":`, `"crc32":1,"was":`), false},
		{usual, changed(`"crc32"`, `"other"`), false},
		{changed(`"crc32"`, `"other"`), usual, false},
		{changed(`\"A\":1`, `\"A\":1,\"C\":-1`), changed(`\"A\":1`, `\"A\":1,\"C\":-1`), false},
		{lsaOfB("unlisted"), lsaOfB("unlisted"), false},
	} {
		shared := NewCatalog([]string{"C", "B", "A"})
		first, second, alone := sharingRig(t, calm, shared), sharingRig(t, calm, shared), sharingRig(t, calm, nil)
		first.hear("B", c.first)
		second.hear("B", c.second)
		alone.hear("B", c.second)
		_, one := first.db.find([]byte("B"))
		_, other := second.db.find([]byte("B"))
		Equal(t, fmt.Sprint(c.second, one == other), fmt.Sprint(c.second, c.shared))
		Equal(t, second.out, alone.out)
		Equal(t, second.stats, alone.stats)
	}
}

func TestACorruptLSALeavesTheCatalog(t *testing.T) {
	r := sharingRig(t, TimersFor(time.Second), NewCatalog([]string{"A", "B", "C"}))
	r.hear("B", lsaOfB("A"))
	_, stored := r.db.find([]byte("B"))
	stored.links[0].cost++
	r.wait(31 * time.Second)
	r.hear("B", lsaOfB("A"))
	Equal(t, r.Database()[1].Links, []Link{{"A", Unit}})
}

func BenchmarkFlood(b *testing.B) {
	const size = 300
	for name, listed := range map[string]int{"alone": 0, "shared": size} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				newNetwork(b, size, size, NewCatalog(memberNames(listed))).run(50 * time.Millisecond)
			}
		})
	}
}

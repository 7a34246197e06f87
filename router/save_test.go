package main

import (
	"os"
	"path/filepath"
	"testing"

	. "udprip/internal/testkit"
)

func TestSaveWritesTheNetworkAsItIsNow(t *testing.T) {
	t.Parallel()
	const changes = "remove r1\nnew 'New York'\nweight r4 'New York' 5 7\ncut r2 r4\n"
	lab := script(t, changes+"save net.txt\nsave net.gml\nsave net.dot\nsave net.png", "grid:2x2", "--sim")
	Contains(t, lab.log.String(), `"net.png" does not end in .txt (a link list), .gml or .dot`)
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(lab.cmd.Dir, name))
		Must(t, err)
		return string(text)
	}
	Equal(t, read("net.txt"), "r2 r3 r4 \"New York\"\n\nr2 r4 1\nr3 r4 1\nr4 \"New York\" 5 7\n")
	// The grid's places come along, with north up, and the new router has one too.
	Contains(t, read("net.gml"), `label "r3" graphics [ x 0 y -`, `label "New York" graphics [`)
	Contains(t, read("net.dot"), `"r3" [pos="0,-`, `"r4" -- "New York" [cost=5 back=7`)
}

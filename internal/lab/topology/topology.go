// Package topology reads and generates networks for the lab.
package topology

import (
	"fmt"
	"io/fs"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"udprip/internal/console"
	"udprip/internal/display"
	"udprip/internal/textfile"
	examples "udprip/startup-examples"
)

// Limits.
const (
	MaxRouters = 4000
	maxLinks   = 50_000
	maxName    = 200
)

// Topology is a network to run.
type Topology struct {
	Name    string
	Routers []Router
	Scale   console.Scale
	// Notes tell what was left out or changed in reading.
	Notes []string
}

// Router is one router, with the links that its startup adds.
type Router struct {
	Name  string
	Addr  netip.Addr
	Links []Link
	// Place is where the file puts it, or nil.
	Place *Place
}

// Link is one direction of a link.
type Link struct {
	To     int
	Weight console.Cost
}

// Place is a position, with Y growing northward.
type Place struct {
	X, Y       float64
	Geographic bool
}

var looksLikeGML = regexp.MustCompile(`(?im)^\s*graph\s*\[`)

// Load reads a file or a folder, or failing that, takes the source as an
// example's name or a generator.
func Load(source string, seed uint64) (*Topology, error) {
	info, err := os.Stat(source)
	switch {
	case err == nil && info.IsDir():
		return readFolder(source, os.DirFS(source))
	case err == nil:
		file, err := textfile.Read(source)
		if err != nil {
			return nil, err
		}
		if strings.EqualFold(filepath.Ext(source), ".gml") || looksLikeGML.MatchString(file.Text) {
			return readGML(file)
		}
		return readList(file)
	}
	if _, err := fs.ReadDir(examples.Networks, source); err == nil && source != "." {
		folder, _ := fs.Sub(examples.Networks, source)
		return readFolder(source, folder)
	}
	if kind, size, found := strings.Cut(source, ":"); found && generators[kind] != nil {
		return generate(kind, size, seed)
	}
	return nil, fmt.Errorf("%s is no file or folder, no example (%s) and no generator (line:N, ring:N, star:N, grid:NxM, random:N)",
		display.Quote(source), strings.Join(Examples(), ", "))
}

// Examples lists the embedded networks.
func Examples() []string {
	folders, _ := examples.Networks.ReadDir(".")
	names := make([]string, len(folders))
	for i, folder := range folders {
		names[i] = folder.Name()
	}
	return names
}

// CostBound is a cost that no path without a loop exceeds: such a path leaves
// each router once, at worst by its heaviest link.
func (t *Topology) CostBound() console.Cost {
	var bound console.Cost
	for _, router := range t.Routers {
		var heaviest console.Cost
		for _, link := range router.Links {
			heaviest = max(heaviest, link.Weight)
		}
		bound += heaviest
	}
	return bound
}

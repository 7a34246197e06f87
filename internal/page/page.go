// Package page is a lab as it is seen: where its routers stand, pictures of it, and
// the live page.
package page

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"udprip/internal/display"
	"udprip/internal/lab"
	"udprip/internal/topology"
	"udprip/shell"
)

// Network is what a lab is called, and where its routers stand.
type Network struct {
	Name     string `json:"name"`
	Protocol string `json:"protocol"`
	// Delay is the mean time across a link in seconds, or zero on sockets.
	Delay   float64  `json:"delay"`
	Routers []Router `json:"routers"`
}

// Router has a place in pixels, with Y growing downward.
type Router struct {
	Name string  `json:"name"`
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
}

// Page shows one lab.
type Page struct {
	lab *lab.Lab
	// founders are the routers that the lab started with, which are laid out together.
	founders []topology.Router
	places   places
}

// Attach gives a lab the commands that write files.
func Attach(l *lab.Lab) *Page {
	p := &Page{lab: l, founders: l.Topology().Routers}
	l.AddCommand(shell.Command{Name: "draw", Usage: "<file> [destination]", Help: "write a picture, as .svg or .dot", Example: "draw network.svg", Parse: p.draw})
	l.AddCommand(p.saveCommand())
	l.AddCommand(p.exportCommand())
	return p
}

var painters = map[string]func(Picture) string{".svg": Picture.SVG, ".dot": Picture.DOT, ".gv": Picture.DOT}

func (p *Page) draw(a *shell.Args) shell.Action {
	var paint func(Picture) string
	path := shell.Arg(a, "a file", func(word string) (string, error) {
		paint = painters[strings.ToLower(filepath.Ext(word))]
		if paint == nil {
			return "", fmt.Errorf("%s does not end in .svg or .dot", display.Quote(word))
		}
		return word, nil
	}, nil)
	dest := p.lab.OptionalRouter(a)
	return func(context.Context) error {
		v := p.lab.Look(-1, dest)
		return os.WriteFile(path, []byte(paint(Picture{Network: p.network(), Wiring: v.Wiring, Toward: v.Toward})), 0o666)
	}
}

package page

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/google/renameio/v2/maybe"

	"udprip/internal/display"
	"udprip/internal/topology"
	"udprip/shell"
)

func (p *Page) saveCommand() shell.Command {
	return shell.Command{Name: "save", Usage: "<file>", Help: "write the network as it is now, as .txt, .gml or .dot", Example: "save network.gml", Parse: p.save}
}

func (p *Page) save(a *shell.Args) shell.Action {
	var format string
	path := shell.Arg(a, "a file", func(word string) (_ string, err error) {
		format, err = topology.FormatOfFile(word)
		return word, err
	}, nil)
	return func(context.Context) error {
		file, err := p.saved(format)
		if err != nil {
			return err
		}
		return replaceFile(path, file)
	}
}

// saved returns the network as it is now, with the places that the page shows, in the
// format "list", "gml" or "dot".
func (p *Page) saved(format string) ([]byte, error) {
	current := p.lab.Current()
	places := map[string]*topology.Place{}
	for _, r := range p.network().Routers {
		places[r.Name] = &topology.Place{X: r.X, Y: 0 - r.Y}
	}
	for i, r := range current.Routers {
		current.Routers[i].Place = places[r.Name]
	}
	return topology.Write(current, format)
}

// replaceFile leaves an old file as it was, unless all of the new one could be written.
func replaceFile(path string, content []byte) error {
	err := replaceTarget(path, content)
	if err == nil {
		return nil
	}
	if fault, ok := errors.AsType[*fs.PathError](err); ok {
		err = fault.Err // Its path may be that of a temporary file, which the user never named.
	}
	return fmt.Errorf("cannot write %s: %w", display.Quote(path), err)
}

func replaceTarget(path string, content []byte) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return maybe.WriteFile(path, content, 0o666)
	case !info.Mode().IsRegular(): // A rename would put a file in the place of a pipe or a device.
		return os.WriteFile(path, content, 0o666)
	}
	// A rename would also replace a file that is read-only, and a symbolic link itself.
	old, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_ = old.Close() // Nothing was written.
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	return maybe.WriteFile(target, content, 0o666)
}

package topology

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"udprip/internal/display"
	"udprip/internal/textfile"
	examples "udprip/startup-examples"
)

// Options steer the reading. The zero Options leave all to the source.
type Options struct {
	// Format is one of Formats, and Weight the column or key that has the weights.
	Format, Weight string
	// Seed fixes the generator random:N.
	Seed uint64
}

// source is a file, or else a folder, with what the user said about it.
type source struct {
	textfile.File
	folder fs.FS
	// alone marks a file that the user named, whose folder has not been looked at.
	alone bool
	Options
}

func (s *source) hasExtension(extension string) bool {
	return strings.EqualFold(filepath.Ext(s.Name), extension)
}

func (s *source) encodingWarning() []string {
	if s.FirstGuess == 0 {
		return nil
	}
	return []string{s.Errorf(s.FirstGuess, "this is not UTF-8, so it was read as Windows-1252; if names look wrong, save the file as UTF-8").Error()}
}

// Load reads a file or a folder, or failing that, takes the name for an example
// or a generator.
func Load(name string, options Options) (*Topology, error) {
	s := &source{File: textfile.File{Name: name}, Options: options}
	info, err := os.Stat(name)
	switch {
	case err == nil && info.IsDir() && s.hasExtension(".numbers"):
		return nil, spreadsheet.refuse(name)
	case err == nil && info.IsDir():
		s.Name, s.folder = filepath.Clean(name), os.DirFS(name)
		return s.interpret(folderFormats)
	case err == nil:
		s.File, err = textfile.Read(name)
		if err != nil {
			return nil, cmp.Or(refuseSpreadsheet(name), err)
		}
		s.alone = true
		return s.interpret(fileFormats)
	}
	t, err := s.builtIn()
	switch {
	case err != nil:
		return nil, err
	case options.Format != "" || options.Weight != "":
		return nil, fmt.Errorf("--format and --weight are for files, and %s is built in", display.Quote(name))
	}
	return t, nil
}

func (s *source) builtIn() (*Topology, error) {
	if _, err := fs.ReadDir(examples.Networks, s.Name); err == nil && s.Name != "." {
		s.folder, _ = fs.Sub(examples.Networks, s.Name)
		b := newBuilder(s.Name)
		if err := readStartupFolder(s, b); err != nil {
			return nil, err
		}
		return b.finish()
	}
	if kind, size, found := strings.Cut(s.Name, ":"); found && generators[kind] != nil {
		return generate(kind, size, s.Seed)
	}
	return nil, fmt.Errorf("%s is no file or folder, no example (%s) and no generator (line:N, ring:N, star:N, grid:NxM, random:N)",
		display.Quote(s.Name), strings.Join(Examples(), ", "))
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

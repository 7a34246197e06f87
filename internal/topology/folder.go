package topology

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"udprip/internal/textfile"
	"udprip/internal/words"
)

func readInFolder(source string, folder fs.FS, name string) (textfile.File, error) {
	path := filepath.Join(source, name)
	opened, err := folder.Open(name)
	if err != nil {
		return textfile.File{Name: path}, &textfile.Error{File: path, Err: err}
	}
	defer opened.Close()
	return textfile.Decode(path, opened)
}

// abridge names the first few of many.
func abridge(names []string) string {
	const most = 5
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most-1], ", "), len(names)-most+1)
}

func (b *builder) skipFiles(names []string) {
	if len(names) > 0 {
		b.skipf("%s", abridge(names))
	}
}

// adviseOnFolder says what to type for a folder that is no network itself. The roster,
// which may be nil, is the best that its files gave.
func (s *source) adviseOnFolder(files []*neighborFile, r *roster) error {
	var topologies, folders []string
	for _, f := range files {
		if kind := foreignKindOf(&source{File: f.File}); kind != nil {
			return kind.refuse(f.Name)
		}
		if f.isTopology() {
			topologies = append(topologies, f.base)
		}
	}
	entries, _ := fs.ReadDir(s.folder, ".")
	for _, entry := range entries {
		if entry.IsDir() && !isEditorsCopy(entry.Name()) {
			folders = append(folders, entry.Name())
		}
	}
	command := func(name string) string { return "router lab " + words.Quote(filepath.Join(s.Name, name)) }
	const none = `no file in this folder is a router's startup file, with lines such as "add 127.0.1.2 10", ` +
		`or a list of neighbors that is named for its router, with lines such as "B 2"`
	switch {
	case r != nil && r.mutual > 0:
		return s.Errorf(0, "files like %s may list neighbors, but most links are in the file of one end only; if that is meant, give --format neighbor-files", r.members[0].base)
	case len(topologies) > 0:
		return s.Errorf(0, "the folder has no file for each router; give one of its files (%s), as in: %s", abridge(topologies), command(topologies[0]))
	case len(folders) > 0:
		return s.Errorf(0, "%s; give one of its folders (%s), as in: %s", none, abridge(folders), command(s.likeliest(folders)))
	}
	return s.Errorf(0, none)
}

// isTopology reports whether a file of its own gives a network that is worth proposing.
func (f *neighborFile) isTopology() bool {
	r, err := (&source{File: f.File}).choose(fileFormats)
	return err == nil && r.err == nil && len(r.routers) > 2 && r.parts() == 1
}

// likeliest returns the first of the folders that has a file for each router, or else the first.
func (s *source) likeliest(folders []string) string {
	for _, name := range folders {
		folder, err := fs.Sub(s.folder, name)
		if err == nil && (recognizeStartups(&source{folder: folder}) == sure || recognizeNeighbors(&source{folder: folder}) == sure) {
			return name
		}
	}
	return folders[0]
}

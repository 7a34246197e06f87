package page

import (
	"context"
	"encoding/base64"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/shell"
)

// mostExported is the largest network of which a useful number of moments fits in a recording.
const mostExported = 100

// exportPolicy lets a browser run the file, and lets the file reach nothing.
const exportPolicy = "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data:; base-uri 'none'"

func (p *Page) exportCommand() shell.Command {
	return shell.Command{Name: "export", Usage: "<file>", Help: "write the run so far as one .html file that plays by itself", Example: "export run.html", Parse: p.export}
}

func (p *Page) export(a *shell.Args) shell.Action {
	file := shell.Arg(a, "a file", func(word string) (string, error) {
		if !slices.Contains([]string{".html", ".htm"}, strings.ToLower(filepath.Ext(word))) {
			return "", fmt.Errorf("%s does not end in .html", display.Quote(word))
		}
		return word, nil
	}, nil)
	return func(ctx context.Context) error {
		if routers := len(p.lab.Topology().Routers); routers > mostExported {
			return fmt.Errorf("an export holds every table, so it takes at most %d routers, and this run has %d; `draw` makes a picture of any size", mostExported, routers)
		}
		run, err := p.record(ctx)
		if err != nil {
			return err
		}
		text := standalone(run)
		err = replaceFile(file, []byte(text))
		if err == nil {
			p.lab.Print(strings.TrimSpace(fmt.Sprintf("wrote %s: %s, %d kB. %s", display.Quote(file), display.Count(len(run.Moments), "moment"), len(text)/1000, run.Note)))
		}
		return err
	}
}

var (
	stylesheet = regexp.MustCompile(`<link rel="stylesheet" href="(.*?)">`)
	// A module at a data: address has no folder, so it imports the others by the names in an import map.
	importsByName = strings.NewReplacer(`from "./`, `from "`)
)

// standalone is the live page with its files and a recording inside.
func standalone(run *recording) string {
	modules := map[string]string{}
	scripts, _ := fs.Glob(files, "static/*.js") // The pattern is well formed.
	for _, script := range scripts {
		name := path.Base(script)
		modules[name] = dataAddress("text/javascript", importsByName.Replace(staticFile(name)))
	}
	page := stylesheet.ReplaceAllStringFunc(staticFile("index.html"), func(link string) string {
		return "<style>\n" + staticFile(stylesheet.FindStringSubmatch(link)[1]) + "</style>"
	})
	// JSON has <, > and & as escapes, so no name or narration can end its script element.
	scriptElements := fmt.Sprintf(`<script type="importmap">{"imports":%s}</script>
<script type="application/json" id="run">%s</script>
<script type="module">import "main.js";</script>`, marshal(modules), marshal(run))
	return strings.NewReplacer(
		`<meta charset="utf-8">`, `<meta charset="utf-8">`+"\n"+`<meta http-equiv="Content-Security-Policy" content="`+exportPolicy+`">`,
		`href="icon.svg"`, `href="`+dataAddress("image/svg+xml", staticFile("icon.svg"))+`"`,
		`<script type="module" src="main.js"></script>`, scriptElements,
	).Replace(page)
}

func staticFile(name string) string {
	text, _ := files.ReadFile("static/" + name) // The names come from the embedded files themselves.
	return string(text)
}

func dataAddress(mediaType, content string) string {
	return "data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString([]byte(content))
}

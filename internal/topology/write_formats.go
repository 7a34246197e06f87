package topology

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"udprip/internal/display"
)

// isPlainName is true for a name that no format gives a second meaning.
func isPlainName(name string) bool {
	return name != "" && !strings.ContainsFunc(name, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '.' && r != '_'
	})
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// listStyle is one way to spell a link list.
type listStyle struct {
	// betweenNames, if set, joins the routers' names above the links. That fixes their
	// order, and brings in those that have no link.
	betweenNames string
	// header keeps the first link from being taken for a title, or the list for a matrix.
	header bool
}

var listSpellings = []func(*Topology, []edge) []byte{
	listStyle{}.write, listStyle{betweenNames: " "}.write, listStyle{betweenNames: "\n"}.write,
	listStyle{header: true}.write, listStyle{" ", true}.write, listStyle{"\n", true}.write,
}

func (s listStyle) write(t *Topology, edges []edge) []byte {
	var names, alone []string
	for _, router := range t.Routers {
		name := router.Name
		if !isPlainName(name) {
			name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
		names = append(names, name)
		if len(router.Links) == 0 {
			alone = append(alone, router.Name)
		}
	}
	var file bytes.Buffer
	if s.betweenNames != "" {
		file.WriteString(strings.Join(names, s.betweenNames) + "\n\n")
	}
	if s.header {
		file.WriteString("from to weight\n")
	}
	for _, e := range edges {
		fmt.Fprintf(&file, "%s %s %s", names[e.a], names[e.b], e.weight)
		if e.back != e.weight {
			file.WriteString(" " + e.back)
		}
		file.WriteByte('\n')
	}
	// The reader takes a word above the links for a router only if it comes again below.
	if len(alone) > 0 {
		fmt.Fprintf(&file, "# Without links: %s\n", display.Escape(strings.Join(alone, ", ")))
	}
	return file.Bytes()
}

// gmlString has only ASCII, as the format demands and NetworkX enforces.
func gmlString(text string) string {
	var quoted strings.Builder
	for _, r := range text {
		if r < ' ' || r > '~' || r == '"' || r == '&' {
			fmt.Fprintf(&quoted, "&#%d;", r)
		} else {
			quoted.WriteRune(r)
		}
	}
	return `"` + quoted.String() + `"`
}

func writeGML(t *Topology, edges []edge) []byte {
	var file bytes.Buffer
	file.WriteString("graph [\n")
	directed := slices.ContainsFunc(edges, func(e edge) bool { return e.weight != e.back })
	if directed {
		file.WriteString("  directed 1\n")
	}
	for i, router := range t.Routers {
		fmt.Fprintf(&file, "  node [ id %d label %s", i, gmlString(router.Name))
		switch p := router.Place; {
		case p == nil:
		case p.Geographic:
			fmt.Fprintf(&file, " Longitude %s Latitude %s", decimal(p.X), decimal(p.Y))
		default:
			fmt.Fprintf(&file, " graphics [ x %s y %s ]", decimal(p.X), decimal(p.Y))
		}
		file.WriteString(" ]\n")
	}
	const line = "  edge [ source %d target %d weight %s ]\n"
	for _, e := range edges {
		fmt.Fprintf(&file, line, e.a, e.b, e.weight)
		if directed {
			fmt.Fprintf(&file, line, e.b, e.a, e.back)
		}
	}
	file.WriteString("]\n")
	return file.Bytes()
}

// A backslash starts an escape in a label, and an ampersand an entity.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`, "\ufffd", "&#65533;")

// DOTLabel quotes a text so that Graphviz shows it as it is.
func DOTLabel(text string) string { return `"` + dotEscaper.Replace(display.Escape(text)) + `"` }

// writeDOT puts weights under cost, since Graphviz takes a weight as a hint for its layout.
func writeDOT(t *Topology, edges []edge) []byte {
	// If Graphviz would change any name, nodes go by numbers, and the name is an attribute.
	numbered := slices.ContainsFunc(t.Routers, func(r Router) bool {
		return strconv.Quote(r.Name) != `"`+r.Name+`"` || strings.ContainsAny(r.Name, "&%\ufffd")
	})
	id := func(i int) string {
		if numbered {
			return strconv.Itoa(i)
		}
		return `"` + t.Routers[i].Name + `"`
	}
	var file bytes.Buffer
	file.WriteString("graph {\n")
	for i, router := range t.Routers {
		var list []string
		if numbered {
			list = append(list, "label="+DOTLabel(router.Name), "router="+strconv.QuoteToASCII(router.Name))
		}
		switch p := router.Place; {
		case p == nil:
		case p.Geographic:
			list = append(list, "lon="+decimal(p.X), "lat="+decimal(p.Y))
		default:
			list = append(list, fmt.Sprintf(`pos="%s,%s"`, decimal(p.X), decimal(p.Y)))
		}
		file.WriteString("  " + id(i))
		if len(list) > 0 {
			file.WriteString(" [" + strings.Join(list, " ") + "]")
		}
		file.WriteByte('\n')
	}
	for _, e := range edges {
		if e.weight == e.back {
			fmt.Fprintf(&file, "  %s -- %s [cost=%s label=%[3]s]\n", id(e.a), id(e.b), e.weight)
		} else {
			fmt.Fprintf(&file, "  %s -- %s [cost=%s back=%s taillabel=%[3]s headlabel=%[4]s]\n", id(e.a), id(e.b), e.weight, e.back)
		}
	}
	file.WriteString("}\n")
	return file.Bytes()
}

package topology

import (
	"regexp"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"udprip/internal/display"
)

// dotScanner cuts a file into pieces for gonum's parser, which needs many times the
// memory of its input, has no limit on nesting, and keeps no line numbers.
type dotScanner struct {
	*source
	// token is the last one read, and is empty at the end of the file. It starts at start.
	token string
	start int
}

func isDOTLetter(c byte) bool {
	return c == '_' || c == '.' || c >= 0x80 || ('0' <= c && c <= '9') || ('a' <= c|0x20 && c|0x20 <= 'z')
}

// skipComments drops leading white space, and comments after # or // or within /* */.
func skipComments(text string) string {
	for {
		text = strings.TrimLeft(text, " \t\n")
		switch {
		case strings.HasPrefix(text, "#"), strings.HasPrefix(text, "//"):
			_, text, _ = strings.Cut(text, "\n")
		case strings.HasPrefix(text, "/*"):
			_, text, _ = strings.Cut(text[2:], "*/")
		default:
			return text
		}
	}
}

func (s *dotScanner) next() {
	rest := skipComments(s.Text[s.start+len(s.token):])
	size := 1
	switch {
	case rest == "":
		size = 0
	case rest[0] == '"':
		size = closingQuote(rest) + 1
	case rest[0] == '<':
		for open := 1; size < len(rest) && open > 0; size++ {
			open += strings.Count(rest[size:size+1], "<") - strings.Count(rest[size:size+1], ">")
		}
	case strings.HasPrefix(rest, "--"), strings.HasPrefix(rest, "->"):
		size = 2
	case rest[0] == '-' || isDOTLetter(rest[0]):
		for size < len(rest) && isDOTLetter(rest[size]) {
			size++
		}
	}
	s.token, s.start = rest[:min(size, len(rest))], len(s.Text)-len(rest)
}

func (s *dotScanner) atName() bool {
	return s.token != "" && (isDOTLetter(s.token[0]) || s.token[0] == '"' || s.token[0] == '<')
}

// opening reads up to the first brace, and reports whether a graph opens there.
func (s *dotScanner) opening() bool {
	s.next()
	if strings.EqualFold(s.token, "strict") {
		s.next()
	}
	if !strings.EqualFold(s.token, "graph") && !strings.EqualFold(s.token, "digraph") {
		return false
	}
	s.next()
	if s.atName() {
		s.next()
	}
	return s.token == "{"
}

// checkWord refuses words such as 10.0.0.1 and R-1, which DOT takes for several names.
func (s *dotScanner) checkWord() error {
	word := s.token
	if word == "--" || word == "->" || (word[0] != '-' && !isDOTLetter(word[0])) {
		return nil
	}
	points := strings.Count(word, ".")
	isNumber := strings.Trim(word, "-.0123456789") == "" && points <= 1
	isName := word[0] > '9' && points == 0
	isJoined := word[0] == '-' && isDOTLetter(s.Text[s.start-1])
	if isJoined || (!isNumber && !isName) {
		return s.errorAt(s.start, "DOT would split the name or value at %s; put it in double quotes", display.Quote(word))
	}
	return nil
}

// statements passes the graph's statements to read, some at a time, with the offset
// at which they start.
func (s *dotScanner) statements(read func(list []ast.Stmt, at int) error) error {
	if !s.opening() {
		return s.errorAt(s.start, `expected "graph {" or "digraph {"`)
	}
	const pieceSize = 32 << 10
	opened, pieceStart := s.start, s.start+1
	depth, chain, inList, mayEnd := 1, 0, false, false
	// Graphviz takes {a, b} for {a b}, and gonum does not, so those commas are blanked.
	var commas, blanks []int
	onlyNames := false
	for depth > 0 {
		s.next()
		if s.token == "" {
			return s.errorAt(opened, "this { is not closed")
		}
		if err := s.checkWord(); err != nil {
			return err
		}
		switch s.token {
		case "{":
			depth, commas = depth+1, commas[:0]
		case "}":
			depth--
			if onlyNames {
				blanks = append(blanks, commas...)
			}
		case ",":
			commas = append(commas, s.start)
		case "[", "]":
			inList = s.token == "["
		case "--", "->":
			chain++
		}
		switch {
		case depth > maxNesting:
			return s.errorAt(s.start, "subgraphs are nested deeper than %d levels", maxNesting)
		case chain > maxLinks:
			return s.errorAt(s.start, "a lab has at most %d links", maxLinks)
		}
		startsStatement := mayEnd && s.atName() && !inList
		if startsStatement {
			chain = 0
		}
		if depth == 0 || (startsStatement && depth == 1 && s.start-pieceStart > pieceSize) {
			list, err := s.parse(pieceStart, blanks)
			if err == nil {
				err = read(list, pieceStart)
			}
			if err != nil {
				return err
			}
			pieceStart, blanks, commas = s.start, blanks[:0], commas[:0]
		}
		onlyNames = s.token == "{" || (onlyNames && (s.atName() || s.token == ","))
		mayEnd = s.token == ";" || s.token == "]" || s.token == "}" || (s.atName() && !strings.EqualFold(s.token, "subgraph"))
	}
	s.next()
	if s.token != "" && s.token != ";" {
		return s.errorAt(s.start, "%s stands after the end of the graph; keep one graph in the file", display.Quote(s.token))
	}
	return nil
}

// gonumFault is the only form in which gonum tells the place of a fault.
var gonumFault = regexp.MustCompile(`(?s)^(\d+):\d+: error: .*?; got: (?:unknown/invalid token )?(.{0,60})`)

// parse reads from an offset up to the last token.
func (s *dotScanner) parse(from int, blanks []int) ([]ast.Stmt, error) {
	const opening = "digraph{" // It may hold both kinds of edge.
	piece := []byte(opening + s.Text[from:s.start] + "}")
	for _, at := range blanks {
		piece[len(opening)+at-from] = ' '
	}
	file, err := dot.ParseBytes(piece)
	if err == nil {
		return file.Graphs[0].Stmts, nil
	}
	if fault := gonumFault.FindStringSubmatch(err.Error()); fault != nil {
		line, _ := strconv.Atoi(fault[1])
		return nil, s.Errorf(s.LineAt(from)+line-1, "this is not valid DOT: did not expect %s", fault[2])
	}
	return nil, s.errorAt(from, "this is not valid DOT: %s", display.Escape(err.Error()))
}

// locate returns the offset of the first key=value from an offset on, or that offset.
func (s *source) locate(key, value string, from int) int {
	var before [2]string
	scanner := dotScanner{source: s, start: from}
	for scanner.next(); scanner.token != ""; scanner.next() {
		if before[1] == "=" && dotText(before[0]) == key && dotValue(key, scanner.token) == value {
			return scanner.start
		}
		before = [2]string{before[1], scanner.token}
	}
	return from
}

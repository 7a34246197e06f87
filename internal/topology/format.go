package topology

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"udprip/internal/display"
	"udprip/internal/textfile"
)

// format is one way to write a topology. To add one, write its two functions in a
// file of its own, and give it a row in formats.
type format struct {
	// name is for --format, and title for the log.
	name, title string
	// recognize looks at the source, without reading all of it.
	recognize func(*source) fit
	// read is strict: what it does not understand is an error.
	read func(*source, *builder) error
	// columns is whether --weight has anything to choose from.
	columns bool
}

// fit is how well a source matches a format.
type fit uint8

const (
	no fit = iota
	// loose formats are tried only if no good one reads the source.
	loose
	// good formats are all tried, and must agree.
	good
	// sure leaves the other formats untried. Of several, the first in the table counts.
	sure
)

func fitIf(condition bool, f fit) fit {
	if condition {
		return f
	}
	return no
}

var fileFormats = []format{
	{name: "json", title: "JSON", recognize: recognizeJSON, read: readJSON, columns: true},
	{name: "graphml", title: "GraphML", recognize: recognizeGraphML, read: readGraphML, columns: true},
	{name: "repetita", title: "Repetita", recognize: recognizeRepetita, read: readRepetita, columns: true},
	// DOT stands above GML, since it too may have a line "graph [".
	{name: "dot", title: "DOT", recognize: recognizeDOT, read: readDOT, columns: true},
	{name: "gml", title: "GML", recognize: recognizeGML, read: readGML, columns: true},

	{name: "matrix", title: "a cost matrix", recognize: recognizeMatrix, read: readMatrix},
	{name: "csv", title: "CSV", recognize: recognizeCSV, read: readCSV, columns: true},
	{name: "adjacency", title: "an adjacency list", recognize: adjacency{}.recognize, read: adjacency{}.read},
	{name: "weighted-adjacency", title: "an adjacency list with weights", recognize: adjacency{true}.recognize, read: adjacency{true}.read},
	{name: "counted-list", title: "a link list under its counts", recognize: recognizeCountedList, read: readCountedList, columns: true},
	{name: "list", title: "a link list", recognize: recognizeList, read: readList, columns: true},
}

var folderFormats = []format{
	{name: "startup-files", title: "startup files", recognize: recognizeStartups, read: readStartupFolder},
	{name: "neighbor-files", title: "neighbor files", recognize: recognizeNeighbors, read: readNeighborFolder, columns: true},
}

// Formats lists the names that Options.Format takes.
func Formats() []string { return namesOf(slices.Concat(fileFormats, folderFormats)) }

func namesOf(formats []format) []string {
	var names []string
	for _, f := range formats {
		names = append(names, f.name)
	}
	return names
}

// reading is what one format makes of a source.
type reading struct {
	format
	*builder
	err error
}

func (f format) try(s *source) reading {
	b := newBuilder(s.Name)
	return reading{f, b, f.read(s, b)}
}

// interpret reads the source in the format that was asked for, or that it has.
func (s *source) interpret(formats []format) (*Topology, error) {
	r, err := s.choose(formats)
	switch {
	case err != nil:
		return nil, err
	case r.err != nil:
		return nil, r.err
	case s.Weight != "" && !r.columns:
		return nil, s.Errorf(0, "--weight has no column to choose in %s", r.title)
	}
	t, err := r.finish()
	if err == nil {
		t.Notes = slices.Concat([]string{r.summary(r.title)}, s.encodingWarning(), t.Notes)
	}
	return t, err
}

func (s *source) choose(formats []format) (reading, error) {
	if s.Format != "" {
		i := slices.IndexFunc(formats, func(f format) bool { return strings.EqualFold(f.name, s.Format) })
		if i < 0 {
			return reading{}, s.Errorf(0, "--format %s is not one of %s", display.Quote(s.Format), strings.Join(namesOf(formats), ", "))
		}
		return formats[i].try(s), nil
	}
	if err := refuseForeign(s); err != nil {
		return reading{}, err
	}
	byFit := map[fit][]format{}
	for _, f := range formats {
		fit := f.recognize(s)
		if fit == sure {
			return f.try(s), nil
		}
		byFit[fit] = append(byFit[fit], f)
	}
	var faults []error
	for _, fit := range []fit{good, loose} {
		var readings []reading
		for _, f := range byFit[fit] {
			r := f.try(s)
			if r.err != nil {
				faults = append(faults, r.err)
			} else if !slices.ContainsFunc(readings, func(other reading) bool { return other.equals(r.builder) }) {
				readings = append(readings, r)
			}
		}
		if len(readings) > 0 {
			return s.decide(readings)
		}
	}
	if len(faults) == 0 {
		return reading{}, s.unknown(formats)
	}
	// The format that got furthest is the one that the writer had in mind.
	return reading{}, slices.MaxFunc(faults, func(a, b error) int { return cmp.Compare(lineOf(a), lineOf(b)) })
}

// decide takes one of several different networks only if it alone looks like a network.
func (s *source) decide(readings []reading) (reading, error) {
	if len(readings) == 1 {
		return readings[0], nil
	}
	sound := slices.DeleteFunc(slices.Clone(readings), func(r reading) bool { return !r.isSound() })
	if len(sound) == 1 {
		other := readings[slices.IndexFunc(readings, func(r reading) bool { return !r.isSound() })]
		sound[0].notef("it also fits --format %s, but would then fall apart or repeat links", other.name)
		return sound[0], nil
	}
	var ways, flags []string
	for _, r := range readings {
		ways, flags = append(ways, fmt.Sprintf("as %s (%s)", r.title, r.size())), append(flags, "--format "+r.name)
	}
	return reading{}, s.Errorf(0, "this gives different networks %s; choose with %s", strings.Join(ways, " and "), strings.Join(flags, " or "))
}

// unknown names the line at which the most general format fails.
func (s *source) unknown(formats []format) error {
	const unknown = "this is not a topology that I know"
	known := "the formats are " + strings.Join(namesOf(formats), ", ")
	if fault, ok := errors.AsType[*textfile.Error](formats[len(formats)-1].try(s).err); ok {
		return &textfile.Error{File: fault.File, Line: fault.Line, Err: fmt.Errorf("%s: %w\n%s", unknown, fault.Err, known)}
	}
	return s.Errorf(1, "%s\n%s", unknown, known)
}

func lineOf(err error) int {
	if placed, ok := errors.AsType[*textfile.Error](err); ok {
		return placed.Line
	}
	return 0
}

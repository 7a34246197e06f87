package lab

import (
	"fmt"
	"math"
	"net/netip"
	"strconv"
	"strings"

	"udprip/internal/display"
	"udprip/internal/node"
)

// Opened is a datagram in words, with routers' names and the topology's costs.
// Its text cannot drive a terminal.
type Opened struct {
	// Kind is update, hello, lsa, ack, request, probe, data, trace or other.
	Kind string `json:"kind"`
	// Summary is one line. It names neither end of the link.
	Summary string `json:"summary"`
	// Lines is all the content, one entry a line. It is never nil.
	Lines []string `json:"lines"`
}

// The kinds of datagram.
const (
	kindUpdate  = "update"
	kindHello   = "hello"
	kindLSA     = "lsa"
	kindAck     = "ack"
	kindRequest = "request"
	kindProbe   = "probe"
	kindData    = "data"
	kindTrace   = "trace"
	kindOther   = "other"
)

// openDatagram words a datagram on its way from one router to another. It changes
// nothing and takes no lock.
func (l *Lab) openDatagram(_, _ int, data []byte) Opened {
	var opened Opened
	var err error
	switch protocol := l.config.Protocol.(type) {
	case LinkState:
		opened, err = l.openLinkState(data)
	case HopCount:
		opened, err = l.openHopCount(protocol, data)
	case Babel:
		opened, err = l.openBabel(data)
	default:
		opened, err = l.openVector(data)
	}
	if err != nil {
		opened = Opened{kindOther, "unreadable, " + display.Count(len(data), "byte"), []string{err.Error(), display.Quote(string(data))}}
	}
	lines := make([]string, len(opened.Lines))
	for i, line := range opened.Lines {
		lines[i] = display.Escape(line)
	}
	return Opened{opened.Kind, display.Escape(opened.Summary), lines}
}

// listing is a datagram whose summary has its first entries.
func listing(kind, title string, entries []string) Opened {
	return Opened{kind, title + ": " + firstOf(entries), entries}
}

func firstOf(entries []string) string {
	const most = 6
	if len(entries) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(entries[:most-1], ", "), len(entries)-most+1)
	}
	return strings.Join(entries, ", ")
}

// nameOnWire returns the name of the router that a datagram calls so, or else that text.
func (l *Lab) nameOnWire(text string) string { return l.names.Name(node.Named(text)) }

// nameOfPrefix returns the name of the router that a prefix stands for, or else the prefix.
func (l *Lab) nameOfPrefix(prefix netip.Prefix) string {
	if prefix.IsSingleIP() {
		return l.names.Name(node.RouterAt(prefix.Addr()))
	}
	return prefix.String()
}

// openMessage words a datagram that is routed from end to end.
func (l *Lab) openMessage(kind, title, source, dest, text string) Opened {
	opened := Opened{Kind: kind, Summary: fmt.Sprintf("%s from %s to %s", title, l.nameOnWire(source), l.nameOnWire(dest))}
	if text != "" {
		opened.Summary, opened.Lines = opened.Summary+": "+display.Quote(text), []string{text}
	}
	return opened
}

func (l *Lab) openTrace(title, source, dest string, passed []string) Opened {
	opened := l.openMessage(kindTrace, title, source, dest, "")
	for _, router := range passed {
		opened.Lines = append(opened.Lines, l.nameOnWire(router))
	}
	if len(passed) > 0 {
		opened.Summary += ": passed " + firstOf(opened.Lines)
	}
	return opened
}

// costOnWire scales a cost, and keeps the fraction that an outside router may send.
func (l *Lab) costOnWire(cost float64) string {
	return strconv.FormatFloat(cost/math.Pow10(l.scale().Decimals), 'f', -1, 64)
}

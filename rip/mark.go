package rip

import "bytes"

// mark is what the white space after an update's JSON says. A plain router
// cannot notice it.
type mark uint8

const (
	unmarked mark = iota
	markLoopFree
	markGoodbye
)

// spelling is how a router writes marks. Ours is in spaces, because a tab kills
// some plain routers. The first release reads only tabs, and is answered in them.
type spelling uint8

const (
	inSpaces spelling = iota
	inTabs
)

var markTexts = [...][3]string{
	inSpaces: {markLoopFree: loopFreeSpaces, markGoodbye: "     "},
	inTabs:   {markLoopFree: "\t \t", markGoodbye: "\t\t\t"},
}

const (
	loopFreeSpaces = "   "
	longestMark    = 5
)

func markOf(datagram []byte) (mark, spelling) {
	tail := datagram[bytes.LastIndexByte(datagram, '}')+1:]
	for s, texts := range markTexts {
		for m, text := range texts {
			if string(tail) == text {
				return mark(m), spelling(s)
			}
		}
	}
	return unmarked, inSpaces
}

func (g *Gateway) appendMark(update []byte, n *neighbor, m mark) []byte {
	if g.config.Plain {
		return update
	}
	return append(update, markTexts[n.spelling][m]...)
}

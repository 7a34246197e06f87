//go:build !portable

package transport

import (
	"crypto/sha256"
	"encoding/binary"

	"golang.org/x/sys/unix"
)

// The filter decides by a message's own "type" alone. Classic BPF, which needs no
// privilege, has no loops and so cannot parse JSON. But a key is the message's own if
// no brace lies between it and the message's first or last brace. So the filter looks
// from both ends up to the nearest inner brace, and takes for data what it cannot tell.

const (
	dataSocket    = 0
	controlSocket = 1

	typeKey = `"type"`
	// searchedBytes reach from either end past two addresses and a ttl, however indented.
	searchedBytes = 112
	// trailingBytes may follow the last brace, such as a newline or the loop-free marker.
	trailingBytes = 8

	wordSize = 4
	// At this stride, one of the words that are read lies wholly within typeKey.
	stride = len(typeKey) - wordSize + 1

	// signatureSize is what signing adds on UDP, where an address and its port take 6 bytes.
	signatureSize = 2*6 + sealFixed + sha256.Size
)

var (
	// controlTypes are the first words of the types that keep routes alive.
	controlTypes = [...]string{`upda`, `hell`, `info`, `lsa"`, `ack"`}
	colons       = [...]string{`:`, `: `, ` : `, ` :`}
)

// steering returns the program that gives the index of a datagram's socket. A load
// outside the datagram ends the program with 0, which is dataSocket.
func steering() []unix.SockFilter {
	var f filter
	f.emit(unix.BPF_LDX|unix.BPF_IMM, 0)
	f.decideByType(unix.BPF_ABS, 1, stride) // The kernel runs an absolute load several times faster.
	f.seekLastBrace()
	f.decideByType(unix.BPF_IND, -wordSize, -stride)
	f.emit(unix.BPF_RET, dataSocket)
	return f
}

// decideByType searches from the brace at X, and goes on only if something is in its way.
// Its steps are short, because older kernels allow a filter just 20 KiB.
func (f *filter) decideByType(mode uint16, first, step int) {
	var withinKey, atKey, atValue, notFound label
	var keyWords []uint32
	for within := range stride {
		keyWords = append(keyWords, word(typeKey[within:]))
	}
	for i := range searchedBytes / stride {
		offset := uint32(first + i*step)
		f.emit(unix.BPF_LD|unix.BPF_W|mode, offset)
		f.ifAny(keyWords, func() {
			f.emit(unix.BPF_LD|unix.BPF_IMM, offset)
			f.jump(&withinKey)
		})
		// Adding 5 carries into a byte's top bit for the braces, and otherwise only for | ~ and DEL.
		f.emit(unix.BPF_ALU|unix.BPF_AND, 0x7f7f7f7f)
		f.emit(unix.BPF_ALU|unix.BPF_ADD, 0x05050505)
		f.when(unix.BPF_JSET, 0x80808080, func() { f.jump(&notFound) })
	}
	f.emit(unix.BPF_RET, dataSocket) // No control message runs so far without its type or a brace.

	f.place(withinKey)
	f.emit(unix.BPF_ALU|unix.BPF_ADD|unix.BPF_X, 0)
	f.emit(unix.BPF_MISC|unix.BPF_TAX, 0)
	f.load(unix.BPF_W, 0)
	for within, keyWord := range keyWords {
		f.ifEqual(keyWord, func() { f.advance(-within, &atKey) })
	}

	// Only a key has a colon after it, and only an unescaped quote begins one.
	f.place(atKey)
	f.load(unix.BPF_W, -1)
	f.ifEqual(word(`\`+typeKey), func() { f.jump(&notFound) })
	f.ifText(0, typeKey, func() {
		for _, colon := range colons {
			opening := typeKey + colon + `"`
			f.ifText(wordSize, opening[wordSize:], func() { f.advance(len(opening), &atValue) })
		}
	})
	f.jump(&notFound)

	f.place(atValue)
	f.load(unix.BPF_W, 0)
	f.emit(unix.BPF_ALU|unix.BPF_OR, 0x20202020) // Link state takes a type in any case.
	for _, name := range controlTypes {
		f.ifEqual(word(name), func() { f.emit(unix.BPF_RET, controlSocket) })
	}
	f.emit(unix.BPF_RET, dataSocket)
	f.place(notFound)
}

// seekLastBrace points X at the brace that closes the message, before any signature.
func (f *filter) seekLastBrace() {
	var atEnd, atBrace label
	f.emit(unix.BPF_LDX|unix.BPF_W|unix.BPF_LEN, 0)
	f.load(unix.BPF_W, -sha256.Size-wordSize)
	f.emit(unix.BPF_ALU|unix.BPF_AND, 0x00ffffff)
	f.ifEqual(word("\x00"+sealMagic), func() { f.advance(-signatureSize, &atEnd) })
	f.place(atEnd)
	for skipped := range trailingBytes + 1 {
		f.load(unix.BPF_B, -1-skipped)
		f.ifEqual('}', func() { f.advance(-1-skipped, &atBrace) })
	}
	f.emit(unix.BPF_RET, dataSocket)
	f.place(atBrace)
}

// filter is a classic BPF program. Its register X is a place in the datagram, and A
// holds what was last loaded.
type filter []unix.SockFilter

// label lists the jumps that wait for their target.
type label []int

func word(text string) uint32 { return binary.BigEndian.Uint32([]byte(text)) }

func (f *filter) emit(code uint16, k uint32) { *f = append(*f, unix.SockFilter{Code: code, K: k}) }

func (f *filter) load(size uint16, fromX int) { f.emit(unix.BPF_LD|unix.BPF_IND|size, uint32(fromX)) }

// when runs the code that body emits only if A passes the test.
func (f *filter) when(test uint16, k uint32, body func()) {
	at := len(*f)
	f.emit(unix.BPF_JMP|test, k)
	body()
	(*f)[at].Jf = uint8(len(*f) - at - 1)
}

func (f *filter) ifEqual(k uint32, body func()) { f.when(unix.BPF_JEQ, k, body) }

func (f *filter) ifAny(values []uint32, body func()) {
	last := len(values) - 1
	for i, k := range values[:last] {
		*f = append(*f, unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ, K: k, Jt: uint8(last - i)})
	}
	f.ifEqual(values[last], body)
}

// ifText compares a text of one to two words, by its first word and its last.
func (f *filter) ifText(fromX int, text string, body func()) {
	last := len(text) - wordSize
	f.load(unix.BPF_W, fromX)
	f.ifEqual(word(text), func() {
		f.load(unix.BPF_W, fromX+last)
		f.ifEqual(word(text[last:]), body)
	})
}

func (f *filter) jump(to *label) {
	*to = append(*to, len(*f))
	f.emit(unix.BPF_JMP|unix.BPF_JA, 0)
}

// advance moves X, and jumps.
func (f *filter) advance(bytes int, to *label) {
	f.emit(unix.BPF_MISC|unix.BPF_TXA, 0)
	f.emit(unix.BPF_ALU|unix.BPF_ADD, uint32(bytes))
	f.emit(unix.BPF_MISC|unix.BPF_TAX, 0)
	f.jump(to)
}

func (f *filter) place(l label) {
	for _, at := range l {
		(*f)[at].K = uint32(len(*f) - at - 1)
	}
}

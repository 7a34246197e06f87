package rip

import (
	"errors"
	"math"
	"strconv"
	"time"

	"udprip/internal/jsonwire"
)

var errStream = errors.New(`a marked update has a bad "sync", "lost" or "routes"`)

// sync places an update in the streams of a session.
type sync struct {
	id uint32
	serials
	// The sender has all the parts up to have of our stream with the id echo.
	echo, have uint32
}

func (s sync) valid() bool {
	return s.id != 0 && s.first != 0 && s.first-1 <= s.last && s.last != math.MaxUint32
}

// change is an entry of a part.
type change struct {
	dest    ip4
	cost    uint32 // Zero for no route.
	seq     seqno
	wants   seqno // The number that the sender asks for, if wanting.
	wanting bool
}

func (p *parser) readSync(value []byte) {
	var read sync
	if n := p.numbers(value); len(n) == 5 {
		read = sync{n[0], serials{n[1], n[2]}, n[3], n[4]}
	}
	if !read.valid() {
		p.badStream = true
		return
	}
	p.message.sync = read
}

func (p *parser) readLost(value []byte) {
	n, m := p.numbers(value), &p.message
	m.lost = m.lost[:0]
	p.badStream = p.badStream || len(n) == 0 || len(n)%2 != 0 || len(n) > 2*maxGaps
	for previous := uint32(0); len(n) >= 2; previous, n = n[1], n[2:] {
		p.badStream = p.badStream || n[0] <= previous || n[1] < n[0]
		m.lost = append(m.lost, serials{n[0], n[1]})
	}
}

func (p *parser) readPeriod(value []byte) {
	if ms, err := strconv.ParseUint(string(value), 10, 40); err == nil && p.message.mark != unmarked {
		p.message.period = time.Duration(ms) * time.Millisecond
	}
}

func (p *parser) readChange(name []byte) error {
	value, err := p.Value()
	if err != nil {
		return err
	}
	c, n := change{dest: parseIP4(name)}, p.numbers(value)
	if c.dest == 0 || len(n) < 2 || len(n) > 3 || n[0] > CostLimit {
		p.skipEntry(name, value)
		return nil
	}
	c.cost, c.seq = n[0], seqno(n[1])
	if len(n) == 3 {
		c.wanting, c.wants = true, seqno(n[2])
	}
	p.message.changes = append(p.message.changes, c)
	return nil
}

// numbers returns a list that lasts until the next call.
func (p *parser) numbers(value []byte) []uint32 {
	p.list = jsonwire.Numbers(p.list[:0], value)
	return p.list
}

package rip

import "math"

// parseUpdate reads the bulk of all updates several times faster than the full
// parser: a part or a status, byte for byte as we write them. It reports false
// for anything else, which may still be a good message.
func parseUpdate(datagram []byte, m *message) bool {
	const ending = "}" + loopFreeSpaces
	end := len(datagram) - len(ending)
	if end < 0 || string(datagram[end:]) != ending {
		return false
	}
	m.reset(datagram[:end+1])
	m.kind, m.mark, m.hasDistances = kindUpdate, markLoopFree, true
	c := cursor{text: datagram[:end]}
	c.expect(`{"type":"update","source":"`)
	m.source = c.address()
	c.expect(`","destination":"`)
	m.destination = c.address()
	c.expect(`","distances":{"`)
	m.offers = append(m.offers, offer{dest: c.address()})
	c.expect(`":0},"sync":`)
	m.sync = sync{c.number('['), serials{c.number(','), c.number(',')}, c.number(','), c.number(',')}
	c.require(c.skipByte(']'))
	if c.skip(`,"routes":{`) {
		for more := true; more && !c.failed; more = c.skipByte(',') {
			m.changes = append(m.changes, change{})
			c.readChange(&m.changes[len(m.changes)-1])
		}
		c.require(c.skipByte('}'))
	}
	return !c.failed && c.at == len(c.text) && m.sync.valid()
}

// cursor reads a text of known form. Once it has failed, its results mean nothing.
type cursor struct {
	text   []byte
	at     int
	failed bool
}

// skip passes a literal, if that comes next.
func (c *cursor) skip(literal string) bool {
	if rest := c.text[c.at:]; len(rest) < len(literal) || string(rest[:len(literal)]) != literal {
		return false
	}
	c.at += len(literal)
	return true
}

func (c *cursor) skipByte(literal byte) bool {
	if c.at == len(c.text) || c.text[c.at] != literal {
		return false
	}
	c.at++
	return true
}

func (c *cursor) expect(literal string) { c.require(c.skip(literal)) }

func (c *cursor) require(holds bool) {
	if !holds {
		c.failed = true
	}
}

func (c *cursor) address() ip4 {
	ip, size := scanIP4(c.text[c.at:])
	c.at += size
	c.require(ip != 0)
	return ip
}

// number reads a separator and the number after it.
func (c *cursor) number(separator byte) uint32 {
	const longest = len("4294967295")
	text, first := c.text, c.at+1
	if first >= len(text) || text[first-1] != separator {
		c.failed = true
		return 0
	}
	number, at := uint64(0), first
	for ; at < len(text) && text[at]-'0' <= 9; at++ {
		number = number*10 + uint64(text[at]-'0')
	}
	digits := at - first
	c.at = at
	c.require(digits == 1 || (digits > 1 && digits <= longest && text[first] != '0' && number <= math.MaxUint32))
	return uint32(number)
}

func (c *cursor) readChange(read *change) {
	c.require(c.skipByte('"'))
	read.dest = c.address()
	c.require(c.skipByte('"') && c.skipByte(':'))
	read.cost, read.seq = c.number('['), seqno(c.number(','))
	if !c.skipByte(']') {
		read.wanting, read.wants = true, seqno(c.number(','))
		c.require(c.skipByte(']'))
	}
	c.require(read.cost <= CostLimit)
}

package babel

import (
	"net/netip"

	"udprip/internal/node"
)

// everyone stands for all neighbors of a link, however they are reached.
var everyone netip.Addr

// packer fills packets for one receiver, and sends each when it is full.
type packer struct {
	router *Router
	link   *link
	to     netip.Addr
	body   []byte
	compressor
}

// packFor returns the router's one packer. The caller flushes it.
func (r *Router) packFor(l *link, to netip.Addr) *packer {
	r.packer = packer{router: r, link: l, to: to, body: r.packer.body[:0]}
	return &r.packer
}

func (p *packer) fits(size int) bool {
	return headerSize+len(p.body)+size+p.link.signatureSize() <= maxPacket
}

func (p *packer) makeRoom(size int) {
	if !p.fits(size) {
		p.flush()
	}
}

func (p *packer) add(m message) {
	if m.kind == kindUpdate {
		p.makeRoom(longestUpdate)
		p.body = p.appendUpdate(p.body, m)
		return
	}
	var room [64]byte
	p.addWritten(appendMessage(room[:0], m))
}

// addWritten adds TLVs that appendMessage wrote earlier.
func (p *packer) addWritten(tlvs []byte) {
	for len(tlvs) > 0 {
		size := 2 + int(tlvs[1])
		p.makeRoom(size)
		p.body, tlvs = append(p.body, tlvs[:size]...), tlvs[size:]
	}
}

func (p *packer) flush() {
	if len(p.body) == 0 {
		return
	}
	receivers := []netip.Addr{p.to}
	if p.to == everyone {
		receivers = p.link.audience()
	}
	for _, to := range receivers {
		p.router.transmit(p.link, to, p.body)
	}
	p.body, p.compressor = p.body[:0], compressor{}
}

func (r *Router) transmit(l *link, to netip.Addr, body []byte) {
	packet := append(append(r.datagram[:0], magic, version, 0, 0), body...)
	packet = r.appendCounter(l, packet)
	order.PutUint16(packet[2:], uint16(len(packet)-headerSize))
	r.datagram = l.appendMACs(packet, to)
	r.stats.sent++
	r.outlet.Send(node.Packet{Link: l.index, Addr: netip.AddrPortFrom(to, Port), Data: r.datagram})
}

// post leaves a message in a neighbor's outbox, so that those of one moment share a packet.
func (r *Router) post(n *neighbor, m message) {
	n.outbox = appendMessage(n.outbox, m)
	r.wakeAt(r.now)
}

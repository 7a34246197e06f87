package rip

// entry is what passed between us and one neighbor about one destination. A
// large lab has tens of millions, so flags share a word with a cost.
type entry struct {
	heard   uint32 // Its offer plus one, or zero for none; wantingBit; nextHopBit.
	heardIn uint32 // Its update or part that last named the destination.
	said    uint32 // The cost that we told it, or zero for none; above that, asking.
	toldIn  uint32 // Our part that last named the destination.
}

const (
	costBits   = 30 // Enough for CostLimit.
	costMask   = 1<<costBits - 1
	wantingBit = 1 << costBits
	nextHopBit = 2 << costBits
)

// numbers are the sequence numbers of an entry. They stand apart because they
// are all zero until some route gets worse.
type numbers struct {
	offer seqno // Of its offer.
	wants seqno // What it asks us for, if it is wanting.
	told  seqno // Of the cost that we told it.
	asked seqno // What we ask it for, if we are asking.
}

// asking is the state of our request to a neighbor for a newer number.
type asking uint32

const (
	notAsking asking = iota // We need no newer number from it.
	askDue                  // The request goes out with our next part.
	askSent                 // It has gone out, and every repair repeats it until the number comes.
)

// offer is the neighbor's cost, or unreachable.
func (e *entry) offer() uint32  { return e.heard&costMask - 1 }
func (e *entry) offered() bool  { return e.heard&costMask != 0 }
func (e *entry) wanting() bool  { return e.heard&wantingBit != 0 }
func (e *entry) nextHop() bool  { return e.heard&nextHopBit != 0 }
func (e *entry) told() uint32   { return e.said & costMask }
func (e *entry) asking() asking { return asking(e.said >> costBits) }

func (e *entry) setOffer(cost uint32) { e.heard = e.heard&^costMask | (cost + 1) }
func (e *entry) setWanting(is bool)   { e.heard = withBit(e.heard, wantingBit, is) }
func (e *entry) setNextHop(is bool)   { e.heard = withBit(e.heard, nextHopBit, is) }
func (e *entry) setTold(cost uint32)  { e.said = e.said&^costMask | cost }
func (e *entry) setAsking(a asking)   { e.said = e.said&costMask | uint32(a)<<costBits }

func withBit(word, bit uint32, set bool) uint32 {
	if set {
		return word | bit
	}
	return word &^ bit
}

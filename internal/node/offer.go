package node

// Offer is a way to a destination through one neighbor, and how it stands.
type Offer struct {
	Via    Hop
	Weight Cost
	// Cost is the neighbor's own. It counts only if the Standing has one.
	Cost     Cost
	Standing Standing
}

// Standing is why an Offer won or lost.
type Standing string

// The standings.
const (
	Chosen     Standing = "chosen"
	Dearer     Standing = "dearer"
	Equal      Standing = "equal" // The protocol keeps another that is as good.
	Infeasible Standing = "infeasible"
	AboveCap   Standing = "above the cap"
	Barred     Standing = "barred" // By a filter, or by a subnet of the host.
	// Unconfirmed may rest on a route that was just lost, and waits to be heard again.
	Unconfirmed Standing = "unconfirmed"
	Lossy       Standing = "lossy"
	// These have no cost.
	NoOffer Standing = "no offer"
	Silent  Standing = "silent"
	OneWay  Standing = "one-way"
)

// HasCost reports whether the neighbor offers anything.
func (s Standing) HasCost() bool { return s != NoOffer && s != Silent && s != OneWay }

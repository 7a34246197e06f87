package lab

// In a View, routers are indexes, and times are seconds.

// View is what a page shows. A part that was not chosen is nil.
type View struct {
	Wiring        Wiring
	Status        Status
	Table, Toward *Routes
	// Neighbors is also nil while a command runs.
	Neighbors []Neighbor
	Changes   []Change
	Flights   []Flight
	Trace     Trace
}

// Wiring is the state of each router and link.
type Wiring struct {
	States []State `json:"states"`
	Links  []Link  `json:"links"`
}

// Link has its Weight from A to B.
type Link struct {
	A      int           `json:"a"`
	B      int           `json:"b"`
	Weight string        `json:"weight"`
	Back   string        `json:"back"`
	State  LinkCondition `json:"state"`
}

// Entry is one router's route to one destination.
type Entry struct {
	Cost string  `json:"cost,omitempty"`
	Via  []int32 `json:"via,omitempty"`
	// Should is the reference's route, if that differs.
	Should string `json:"should,omitempty"`
	// Looping lists the next hops that lead in a circle.
	Looping []int32 `json:"looping,omitempty"`
}

// Routes is a row or a column of all tables: those of one router by destination,
// or those toward it by router.
type Routes struct {
	Router  int     `json:"router"`
	Entries []Entry `json:"entries"`
}

// Neighbor is what a router believes of a link.
type Neighbor struct {
	Name   string `json:"name"`
	Weight string `json:"weight"`
	Up     bool   `json:"up"`
	Kind   string `json:"kind"`
}

// Status tells how far the network has come since it was last changed.
type Status struct {
	Time float64 `json:"time"`
	// Speed is zero unless the simulator plays.
	Speed float64 `json:"speed"`
	// Wrong counts each router's wrong entries.
	Wrong []int `json:"wrong"`
	// These run until the last change to a route.
	Took     float64 `json:"took"`
	Messages int     `json:"messages"`
	Bytes    int     `json:"bytes"`
	Loops    int     `json:"loops"`
}

// Change is a route change or a loop.
type Change struct {
	Time float64 `json:"time"`
	Text string  `json:"text"`
	Loop bool    `json:"loop"`
}

// Flight is a datagram on a link.
type Flight struct {
	ID       int     `json:"id"`
	From     int     `json:"from"`
	To       int     `json:"to"`
	Progress float64 `json:"progress"`
}

// Trace is the way that the latest trace took.
type Trace struct {
	Path    []int `json:"path"`
	Arrived bool  `json:"arrived"`
}

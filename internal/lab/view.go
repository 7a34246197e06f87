package lab

// In a View, routers are indexes, and times are seconds.

// View is what a page shows. A part that was not chosen is nil.
type View struct {
	Wiring        Wiring
	Status        Status
	Story         Story
	Table, Toward *Routes
	// Tables is by router and destination, and nil for a large network.
	Tables  [][]Entry
	Changes []Change
	// Flights are on a link and will arrive. Datagrams also has those that are lost, and
	// those that the latest round has delivered.
	Flights   []Flight
	Datagrams []Datagram
	Trace     Trace
}

// Focus is what a viewer has chosen. An index that is out of range chooses none.
type Focus struct {
	Router, Destination int
	// Asked is the router whose route to the Destination is to be explained.
	Asked int
}

// Inside is what only the routers themselves can tell.
type Inside struct {
	// Neighbors and Sheets are the chosen router's, and nil unless it runs.
	Neighbors []Neighbor
	Sheets    []Sheet
	Why       *Sheet
	Silences  []Silence
}

// Sheet is a table that a command of the shell prints.
type Sheet struct {
	Title  string     `json:"title"`
	Header []string   `json:"header"`
	Rows   [][]string `json:"rows"`
	// Empty stands in for a table without rows.
	Empty string `json:"empty"`
	// Steps has Dijkstra's rows again, for the drawing.
	Steps []DijkstraStep `json:"steps,omitempty"`
}

// DijkstraStep settles one router, and has the best ways so far to those that are not settled.
type DijkstraStep struct {
	Settled   int        `json:"settled"`
	Tentative []Estimate `json:"tentative"`
}

// Estimate is a way to a router, whose last link comes from Previous.
type Estimate struct {
	Router   int    `json:"router"`
	Previous int    `json:"previous"`
	Cost     string `json:"cost"`
}

// Silence is a router's wait for a neighbor that can no longer reach it.
type Silence struct {
	Router   int     `json:"router"`
	Neighbor int     `json:"neighbor"`
	Since    float64 `json:"since"`
	Until    float64 `json:"until"`
}

// Story is where a run stands for someone who follows it.
type Story struct {
	// Narration is the latest line, or all paragraphs of a lesson's latest step.
	Narration []string `json:"narration"`
	Lesson    string   `json:"lesson"`
	// Commands has the words of that step's commands, so that a page can show what they print.
	Commands [][]string `json:"commands"`
	// Steps is zero without a lesson.
	Step  int `json:"step"`
	Steps int `json:"steps"`
	// Rounds is whether the routers go in lock step. Round counts from the last change to the network.
	Rounds    bool `json:"rounds"`
	Round     int  `json:"round"`
	CanGoBack bool `json:"canGoBack"`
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
	// Was is the cost until the latest command or round, if that changed the route.
	Was string `json:"was,omitempty"`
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
	Time        float64 `json:"time"`
	Text        string  `json:"text"`
	Loop        bool    `json:"loop"`
	Destination int     `json:"destination"`
}

// Flight is a datagram on a link.
type Flight struct {
	ID       int     `json:"id"`
	From     int     `json:"from"`
	To       int     `json:"to"`
	Progress float64 `json:"progress"`
}

// Datagram is a Flight that can be opened. Its Progress is 1 once it has arrived.
type Datagram struct {
	Flight
	// Kind is that of Opened, or empty in a large network.
	Kind string `json:"kind"`
	Lost bool   `json:"lost,omitempty"`
}

// Trace is the way that the latest trace took.
type Trace struct {
	Path    []int `json:"path"`
	Arrived bool  `json:"arrived"`
}

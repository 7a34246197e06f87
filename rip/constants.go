package rip

import "time"

// Defaults and bounds of a Config.
const (
	DefaultPort    = 55151
	DefaultMaxCost = 50
	// CostLimit bounds weights and Config.MaxCost.
	CostLimit = 1_000_000_000
)

// Timers.
const (
	// silentPeriods of silence cost a neighbor its routes.
	silentPeriods = 4
	// answerPeriods is how long a loop-free neighbor has to show that it hears us.
	answerPeriods = 2
	// Changes that follow an update are gathered for between these two.
	gatherShortest = 5 * time.Millisecond
	gatherLongest  = 10 * time.Millisecond
	// holdTime is the longest that a message waits for a route.
	holdTime = time.Second
	// capGrace lets a count to infinity pass the cost cap unremarked.
	capGrace = 200 * time.Millisecond
	// After a start, neighbors are asked this often, for this long, to confirm it.
	cautionRetry   = 20 * time.Millisecond
	cautionLongest = 200 * time.Millisecond
	// boundPeriods is how long a lost route's bound outlives every offer of it.
	boundPeriods = 2 * silentPeriods
)

// Limits.
const (
	// maxDatagram is what UDP carries, less room for a signature.
	maxDatagram = 65400
	// smallBuffer is all that some routers read of a datagram.
	smallBuffer     = 1024
	maxTrace        = 2048
	maxDestinations = 20_000
	maxNeighbors    = 4096
	// maxStrangers bounds both those adopted and those remembered for hints.
	maxStrangers = 256
	// maxPasses ends a message that goes in circles, and maxSuspects bounds those
	// whose passes are counted.
	maxPasses   = 200
	maxSuspects = 1 << 16

	// maxChanges leaves room in an Ethernet frame for a part's other fields and
	// for a signature.
	maxChanges    = 1160
	longestChange = len(`,"255.255.255.255":[1000000000,4294967295,4294967295]`)
	maxGaps       = 32
	maxSerial     = 1 << 31
)

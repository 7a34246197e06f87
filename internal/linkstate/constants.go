package linkstate

import (
	"math"
	"time"
)

// Cost is a weight or a sum of weights, in millionths, so that sums are exact.
type Cost int64

// The form of a Cost.
const (
	Decimals      = 6
	Unit     Cost = 1_000_000
	// MaxWeight times maxLSAs still fits a Cost.
	MaxWeight = 1_000_000_000 * Unit
)

const (
	// gatherTime is the shortest hold-down, and the pause between two runs of
	// Dijkstra's algorithm.
	gatherTime = 10 * time.Millisecond
	ackDelay   = 5 * time.Millisecond
	// A neighbor gets at most floodBurst LSAs in floodPause.
	floodBurst = 64
	floodPause = time.Millisecond
	// The wait for an acknowledgement doubles between these two.
	retryShortest = 200 * time.Millisecond
	retryLongest  = 3200 * time.Millisecond
	// holdTime is the longest that a message of ours waits for a route.
	holdTime = time.Second
	// answerTime is how long an echo of ours expects its reply.
	answerTime = 3 * time.Second

	// An LSA with the lastSeq outranks others only for lastSeqLife.
	lastSeq     = math.MaxUint32
	lastSeqLife = time.Second

	helloTTL = 5
	// An ack goes one hop, but a router that overhears it on Redis warns of a ttl of 1.
	ackTTL   = 5
	leastTTL = 16
	pathSize = 3
)

// Limits.
const (
	maxDatagram = 65400
	// maxPayload leaves room for the other fields of an LSA's packet.
	maxPayload = 56_000
	maxName    = 200
	maxLinks   = 1024
	maxLSAs    = 8192
	maxNames   = 4 * maxLSAs
	maxIDs     = 8192
	maxTrace   = 2048
	// maxStrangers bounds both those adopted and those remembered for hints.
	maxStrangers = 256
	// ackSize keeps an acknowledgement within an Ethernet frame.
	ackSize = 1000
)

package node

import (
	"sync"
	"time"
)

// Transport carries datagrams. Send and Flush never block, and are not called
// concurrently.
type Transport interface {
	// Serve passes batches to receive, possibly from several goroutines, until
	// the transport fails or is closed. A batch is the callee's during the call.
	Serve(receive func([]Packet)) error
	// Send queues a copy of the datagram.
	Send(Packet)
	// Flush sends what is queued.
	Flush()
	// Counters reports what the transport itself dropped.
	Counters() []Counter
	Close() error
}

// Node is a running protocol.
type Node struct {
	transport Transport
	done      chan struct{}
	err       error

	mu       sync.Mutex
	protocol Protocol
	timer    *time.Timer
	armedFor time.Time
	stopped  bool
}

// Start runs the protocol until Close or Kill.
func Start(protocol Protocol, transport Transport) *Node {
	n := &Node{protocol: protocol, transport: transport, done: make(chan struct{})}
	n.mu.Lock()
	n.timer = time.AfterFunc(0, func() {
		n.Do(func(time.Time) { n.armedFor = time.Time{} })
	})
	n.mu.Unlock()
	go func() {
		defer close(n.done)
		n.err = transport.Serve(n.receive)
	}()
	return n
}

func (n *Node) receive(batch []Packet) {
	n.Do(func(now time.Time) {
		for _, p := range batch {
			n.protocol.Receive(now, p)
		}
	})
}

// Do calls f while nothing else uses the protocol, and then sends what came of
// it. On a stopped node it does nothing.
func (n *Node) Do(f func(now time.Time)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.stopped {
		return
	}
	now := time.Now()
	f(now)
	// Ticking here keeps deadlines under a flood, when the timer would queue
	// for the lock.
	if !now.Before(n.protocol.Deadline()) {
		n.protocol.Tick(now)
	}
	n.transport.Flush()
	if deadline := n.protocol.Deadline(); !deadline.Equal(n.armedFor) {
		n.armedFor = deadline
		n.timer.Reset(time.Until(deadline))
	}
}

// Done is closed when the node no longer receives.
func (n *Node) Done() <-chan struct{} { return n.done }

// Close lets the protocol take its leave and stops the node. It returns the
// error that ended receiving, if there was one.
func (n *Node) Close() error { return n.stop(n.protocol.Close) }

// Kill stops the node without a word, as a crash would.
func (n *Node) Kill() error { return n.stop(func(time.Time) {}) }

func (n *Node) stop(last func(time.Time)) error {
	n.mu.Lock()
	running := !n.stopped
	if running {
		n.stopped = true
		n.timer.Stop()
		last(time.Now())
		n.transport.Flush()
	}
	n.mu.Unlock()
	if running {
		_ = n.transport.Close() // Nothing is left to lose.
	}
	<-n.done
	return n.err
}

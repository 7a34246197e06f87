// Package redis carries datagrams over the channels of a Redis server.
package redis

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	goredis "github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"

	"udprip/internal/node"
)

const (
	redisQueue = 4096
	// redisStale is how long a datagram may wait for the server.
	redisStale = 2 * time.Second
	// A server that has been silent for redisQuiet is probed, and has as long to answer.
	redisQuiet = 5 * time.Second
	// redisFarewell is how long the last datagrams may delay the exit.
	redisFarewell   = 250 * time.Millisecond
	backOffShortest = 100 * time.Millisecond
	backOffLongest  = 5 * time.Second
)

var silenceLibrary = sync.OnceFunc(logging.Disable)

// Channel is a Redis channel as an address. The name rides in an IPv6 zone, so
// that protocols need only one type of address.
func Channel(name string) netip.AddrPort {
	return netip.AddrPortFrom(netip.IPv6Unspecified().WithZone(name), 0)
}

// Transport carries datagrams over publish and subscribe. It cannot tell who sent one.
type Transport struct {
	client             *goredis.Client
	channel            string
	log                func(error)
	outbox             chan publication
	ctx                context.Context
	stop               context.CancelFunc
	failed, reconnects atomic.Uint64
	// refusals holds, by channel, why publishing has failed since it last worked.
	refusals map[string]causes
}

type publication struct {
	channel string
	bytes   []byte
	at      time.Time
}

// New returns a transport that connects when it is served, and tells log
// when it loses and regains the server.
func New(options *goredis.Options, channel string, log func(error)) *Transport {
	silenceLibrary()
	options.MaxRetries, options.DialerRetries, options.DisableIdentity = -1, 1, true
	r := &Transport{client: goredis.NewClient(options), channel: channel, log: log, outbox: make(chan publication, redisQueue)}
	r.refusals = map[string]causes{}
	r.ctx, r.stop = context.WithCancel(context.Background())
	return r
}

// Serve implements node.Transport.
func (r *Transport) Serve(receive func([]node.Packet)) error {
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer r.client.Close()
		r.stayConnected(receive)
	}()
	<-r.ctx.Done()
	select {
	case <-done:
	case <-time.After(redisFarewell): // The library cannot be interrupted while it waits for a frozen server.
	}
	return nil
}

func (r *Transport) stayConnected(receive func([]node.Packet)) {
	server, pause, outage := r.client.Options().Addr, backOffShortest, causes{}
	for {
		err := r.session(receive, func() {
			pause = backOffShortest
			if len(outage) > 0 {
				clear(outage)
				r.reconnects.Add(1)
				r.log(fmt.Errorf("connected to Redis at %s", server))
			}
		})
		if r.ctx.Err() != nil {
			return
		}
		outage.report(err, func(cause error) { r.log(r.explainOutage(server, cause)) })
		select {
		case <-r.ctx.Done():
			return
		case <-time.After(pause):
			pause = min(2*pause, backOffLongest)
		}
	}
}

func (r *Transport) explainOutage(server string, cause error) error {
	const lost = "no connection to Redis at %s: %w; trying again"
	switch {
	case goredis.IsPermissionError(cause):
		return fmt.Errorf("cannot subscribe to %q at %s: %w; trying again", r.channel, server, cause)
	case goredis.IsAuthError(cause):
		return fmt.Errorf(lost+", but check the password in REDIS_PASSWORD, --redis or the names file", server, cause)
	}
	return fmt.Errorf(lost, server, cause)
}

// causes are the reasons for one failure that have been logged.
type causes map[string]bool

// report passes a cause to log unless it has done so before.
func (c causes) report(err error, log func(cause error)) {
	const limit = 16 // A cause may have a text that never repeats, such as a time.
	cause := rootCause(err)
	if !c[cause.Error()] && len(c) < limit {
		c[cause.Error()] = true
		log(cause)
	}
}

var errHungUp = errors.New("the server closed the connection")

// rootCause drops what differs between two attempts that fail alike, such as our port.
func rootCause(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE) {
		return errHungUp
	}
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		return failed.Err
	}
	return err
}

// session subscribes, and only then publishes: an answer must not come before we
// listen. It returns why it ended.
func (r *Transport) session(receive func([]node.Packet), subscribed func()) error {
	ctx, cancel := context.WithCancel(r.ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	subscription := r.client.Subscribe(ctx, r.channel)
	running.Go(func() {
		<-ctx.Done()
		_ = subscription.Close()
	})
	for probed, publishing := false, false; ; {
		reply, err := subscription.ReceiveTimeout(ctx, redisQuiet)
		if errors.Is(err, os.ErrDeadlineExceeded) && !probed {
			// Subscribing again gets an answer as PING would, and needs no further right.
			probed, err = true, subscription.Subscribe(ctx, r.channel)
		} else {
			probed = false
		}
		if err != nil {
			return err
		}
		switch reply := reply.(type) {
		case *goredis.Message:
			receive([]node.Packet{{Data: []byte(reply.Payload)}})
		case *goredis.Subscription:
			if !publishing {
				publishing = true
				subscribed()
				running.Go(func() { r.publish(ctx) })
			}
		}
	}
}

func (r *Transport) publish(ctx context.Context) {
	for {
		select {
		case first := <-r.outbox:
			r.publishQueued(first)
		case <-ctx.Done():
			if r.ctx.Err() != nil && len(r.outbox) > 0 { // The last words.
				r.publishQueued(<-r.outbox)
			}
			return
		}
	}
}

func (r *Transport) publishQueued(p publication) {
	ctx, pipeline := context.Background(), r.client.Pipeline()
	var channels []string
	for waiting := len(r.outbox); ; waiting, p = waiting-1, <-r.outbox {
		if time.Since(p.at) < redisStale {
			pipeline.Publish(ctx, p.channel, p.bytes)
			channels = append(channels, p.channel)
		} else {
			r.failed.Add(1)
		}
		if waiting == 0 {
			break
		}
	}
	results, _ := pipeline.Exec(ctx) // Each result has an error of its own.
	for i, result := range results {
		r.notePublished(channels[i], result.Err())
	}
}

func (r *Transport) notePublished(channel string, err error) {
	if err == nil {
		delete(r.refusals, channel)
		return
	}
	r.failed.Add(1)
	if r.refusals[channel] == nil {
		r.refusals[channel] = causes{}
	}
	r.refusals[channel].report(err, func(cause error) {
		hint := ""
		if errors.Is(cause, errHungUp) { // A full server hangs up so fast that its reason is often lost.
			hint = "; if it still runs, check its maxclients, for a router needs two connections"
		}
		r.log(fmt.Errorf("cannot publish to %q: %w%s", channel, cause, hint))
	})
}

// Send implements node.Transport.
func (r *Transport) Send(p node.Packet) {
	select {
	case r.outbox <- publication{p.Addr.Addr().Zone(), bytes.Clone(p.Data), time.Now()}:
	default:
		r.failed.Add(1)
	}
}

// Flush implements node.Transport.
func (*Transport) Flush() {}

// Local implements transport.Addressed.
func (r *Transport) Local(node.Link, netip.AddrPort) netip.AddrPort { return Channel(r.channel) }

// Accepts implements transport.Addressed.
func (r *Transport) Accepts(to netip.AddrPort) bool { return to == Channel(r.channel) }

// Counters implements node.Transport.
func (r *Transport) Counters() []node.Counter {
	return []node.Counter{{Name: "send_errors", Value: r.failed.Load()}, {Name: "reconnects", Value: r.reconnects.Load()}}
}

// Close implements node.Transport.
func (r *Transport) Close() error {
	r.stop()
	return nil
}

package transport

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"

	"udprip/internal/node"
)

const (
	redisQueue = 4096
	// redisStale is how long a datagram may wait for the server.
	redisStale = 2 * time.Second
	// A server that has been silent for redisQuiet is pinged, and has as long to answer.
	redisQuiet      = 5 * time.Second
	backOffShortest = 100 * time.Millisecond
	backOffLongest  = 5 * time.Second
)

var silenceLibrary = sync.OnceFunc(logging.Disable)

// Channel is a Redis channel as an address. The name rides in an IPv6 zone, so
// that protocols need only one type of address.
func Channel(name string) netip.AddrPort {
	return netip.AddrPortFrom(netip.IPv6Unspecified().WithZone(name), 0)
}

// Redis carries datagrams over publish and subscribe. It cannot tell who sent one.
type Redis struct {
	client             *redis.Client
	channel            string
	log                func(error)
	outbox             chan publication
	ctx                context.Context
	stop               context.CancelFunc
	failed, reconnects atomic.Uint64
}

type publication struct {
	channel string
	bytes   []byte
	at      time.Time
}

// NewRedis returns a transport that connects when it is served, and tells log
// when it loses and regains the server.
func NewRedis(options *redis.Options, channel string, log func(error)) *Redis {
	silenceLibrary()
	options.MaxRetries, options.DialerRetries, options.DisableIdentity = -1, 1, true
	r := &Redis{client: redis.NewClient(options), channel: channel, log: log, outbox: make(chan publication, redisQueue)}
	r.ctx, r.stop = context.WithCancel(context.Background())
	return r
}

// Serve implements node.Transport.
func (r *Redis) Serve(receive func([]node.Datagram)) error {
	defer r.client.Close()
	server, pause, lost := r.client.Options().Addr, backOffShortest, false
	for {
		err := r.session(receive, func() {
			if pause = backOffShortest; lost {
				lost = false
				r.reconnects.Add(1)
				r.log(fmt.Errorf("connected to Redis at %s", server))
			}
		})
		if r.ctx.Err() == nil && !lost {
			lost = true
			r.log(fmt.Errorf("no connection to Redis at %s: %w; trying again%s", server, err, remedy(err)))
		}
		select {
		case <-r.ctx.Done():
			return nil
		case <-time.After(pause):
			pause = min(2*pause, backOffLongest)
		}
	}
}

func remedy(err error) string {
	if redis.IsAuthError(err) {
		return ", but check the password in REDIS_PASSWORD"
	}
	return ""
}

// session subscribes, and only then publishes: an answer must not come before we
// listen. It returns why it ended.
func (r *Redis) session(receive func([]node.Datagram), subscribed func()) error {
	ctx, cancel := context.WithCancel(r.ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	subscription := r.client.Subscribe(ctx, r.channel)
	running.Go(func() {
		<-ctx.Done()
		_ = subscription.Close()
	})
	for pinged, publishing := false, false; ; {
		reply, err := subscription.ReceiveTimeout(ctx, redisQuiet)
		if errors.Is(err, os.ErrDeadlineExceeded) && !pinged {
			pinged, err = true, subscription.Ping(ctx)
		} else {
			pinged = false
		}
		if err != nil {
			return err
		}
		switch reply := reply.(type) {
		case *redis.Message:
			receive([]node.Datagram{{Data: []byte(reply.Payload)}})
		case *redis.Subscription:
			if !publishing {
				publishing = true
				subscribed()
				running.Go(func() { r.publish(ctx) })
			}
		}
	}
}

func (r *Redis) publish(ctx context.Context) {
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

func (r *Redis) publishQueued(p publication) {
	ctx, pipeline := context.Background(), r.client.Pipeline()
	for waiting := len(r.outbox); ; waiting, p = waiting-1, <-r.outbox {
		if time.Since(p.at) < redisStale {
			pipeline.Publish(ctx, p.channel, p.bytes)
		} else {
			r.failed.Add(1)
		}
		if waiting == 0 {
			break
		}
	}
	count := pipeline.Len()
	if _, err := pipeline.Exec(ctx); err != nil {
		r.failed.Add(uint64(count))
		if refused, ok := errors.AsType[redis.Error](err); ok {
			r.log(fmt.Errorf("cannot publish: %w", refused))
		}
	}
}

// Send implements node.Transport.
func (r *Redis) Send(to netip.AddrPort, datagram []byte) {
	select {
	case r.outbox <- publication{to.Addr().Zone(), bytes.Clone(datagram), time.Now()}:
	default:
		r.failed.Add(1)
	}
}

// Flush implements node.Transport.
func (*Redis) Flush() {}

// Local implements Addressed.
func (r *Redis) Local(netip.AddrPort) netip.AddrPort { return Channel(r.channel) }

// Accepts implements Addressed.
func (r *Redis) Accepts(to netip.AddrPort) bool { return to == Channel(r.channel) }

// Counters implements node.Transport.
func (r *Redis) Counters() []node.Counter {
	return []node.Counter{{Name: "send_errors", Value: r.failed.Load()}, {Name: "reconnects", Value: r.reconnects.Load()}}
}

// Close implements node.Transport.
func (r *Redis) Close() error {
	r.stop()
	return nil
}

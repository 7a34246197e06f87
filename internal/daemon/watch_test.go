package daemon

import (
	"context"
	"testing"

	. "udprip/internal/testkit"
)

func TestAWatcherThatFallsBehindIsToldWhatItLost(t *testing.T) {
	var f feed
	var shown []news
	ctx, cancel := context.WithCancel(t.Context())
	f.follow(ctx, func(d dated) {
		shown = append(shown, d.news)
		if len(shown) == 1 { // The watcher is busy here, and publish must not wait for it.
			for range backlog + 5 {
				f.publish(neighborNews{})
			}
			return
		}
		cancel()
	})
	Equal(t, len(shown), 1+backlog+1)
	Equal[news](t, shown[len(shown)-1], lostNews(5))
	Equal(t, f.isWatched(), false)
}

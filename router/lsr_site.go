package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	goredis "github.com/redis/go-redis/v9"
	"github.com/spf13/cobra"

	"udprip/internal/linkstate"
	"udprip/internal/node"
	"udprip/internal/transport"
	"udprip/internal/transport/redis"
	"udprip/internal/words"
)

// runSite runs a link-state router that files describe.
func (o *linkStateOptions) runSite(cmd *cobra.Command, site linkstate.Site, usual linkstate.Timers) error {
	names := directory{site}
	self, err := names.Resolve(site.Name)
	if err != nil {
		return err
	}
	s := o.session(cmd, site.Name, usual, names, 0)
	s.link = func(r node.Router, now time.Time) error {
		for _, note := range site.Notes {
			s.console.Out.Log(note)
		}
		for _, link := range site.Links {
			peer, err := names.Resolve(link.To)
			if err = cmp.Or(err, r.Add(now, peer, node.Cost(link.Cost))); err != nil {
				return err
			}
		}
		return nil
	}
	channel := site.Places[site.Name].Channel
	if channel == "" {
		if o.redis != "" {
			return fmt.Errorf("--redis needs channels in %s, which has hosts and ports", cmp.Or(o.names, o.topo))
		}
		s.banner = fmt.Sprintf("Routing by link state on %s.", self.Addr)
		s.listen = onUDP(self.Addr)
		return s.run()
	}
	server, err := redisOptions(site.Server, o.redis)
	if err != nil {
		return err
	}
	s.banner = fmt.Sprintf("Routing by link state on the channel %q at %q.", channel, server.Addr)
	s.listen = func(warn func(error)) (transport.Addressed, error) {
		return redis.New(server, channel, warn), nil
	}
	return s.run()
}

func redisOptions(server linkstate.Server, url string) (*goredis.Options, error) {
	options := &goredis.Options{Addr: hostPort(server.Place)}
	if url != "" {
		var err error
		if options, err = goredis.ParseURL(url); err != nil {
			// The library's message would quote the password.
			return nil, errors.New("--redis is not a URL such as redis://host:6379, or rediss://host:6379 for TLS")
		}
	}
	options.Password = cmp.Or(options.Password, os.Getenv("REDIS_PASSWORD"), server.Password)
	options.Username = cmp.Or(options.Username, server.Username)
	if options.Username != "" && options.Password == "" {
		// The library logs in only with a password, and a user who has none may give any.
		options.Password = "none"
	}
	return options, nil
}

func hostPort(place linkstate.Place) string {
	return net.JoinHostPort(place.Host, strconv.Itoa(int(place.Port)))
}

// directory implements console.Names. A name that no file has is still a
// destination, and with a port after a colon, a router on our own host.
type directory struct{ site linkstate.Site }

func (d directory) Resolve(word string) (node.Peer, error) {
	place, known := d.site.Places[word]
	if name, portText, found := strings.Cut(word, ":"); !known && found {
		if port, err := words.Port(portText); err == nil && d.site.Places[d.site.Name].Channel == "" {
			word, place, known = name, linkstate.Place{Host: d.site.Places[d.site.Name].Host, Port: port}, true
		}
	}
	peer := node.Peer{ID: node.Named(word)}
	switch {
	case place.Channel != "":
		peer.Addr = redis.Channel(place.Channel)
	case known:
		addr, err := net.ResolveUDPAddr("udp4", hostPort(place))
		if err != nil {
			return peer, fmt.Errorf("the host of %s: %w", word, err)
		}
		peer.Addr = netip.AddrPortFrom(addr.AddrPort().Addr().Unmap(), place.Port)
	}
	return peer, linkstate.CheckName(word)
}

func (directory) Name(id node.ID) string { return id.String() }

func (d directory) Known() []string { return slices.Sorted(maps.Keys(d.site.Places)) }

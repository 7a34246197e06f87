package rip_test

import (
	"fmt"
	"log"
	"net/netip"
	"time"

	"udprip/rip"
)

// A program embeds a router, and receives what is sent to its address.
func Example() {
	self := netip.MustParseAddr("127.0.0.1")
	payloads := make(chan string, 1)
	server, err := rip.Listen(rip.Config{Addr: self, Port: 25151, Period: time.Second, Notify: func(e rip.Event) {
		if e.Kind == rip.Delivered {
			payloads <- e.Text
		}
	}})
	if err != nil {
		log.Fatal(err)
	}
	defer server.Close()

	err = server.Do(func(g *rip.Gateway, now time.Time) error {
		if err := g.Add(now, netip.MustParseAddrPort("127.0.1.2:25151"), 3); err != nil {
			return err
		}
		fmt.Println(g.Routes())
		return g.Send(now, self, "hello")
	})
	fmt.Println(<-payloads, err)
	// Output:
	// [{127.0.1.2 3 [127.0.1.2]}]
	// hello <nil>
}

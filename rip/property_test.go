package rip

import (
	"context"
	"net/netip"
	"testing"
	"time"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"pgregory.net/rapid"

	"udprip/internal/fabric"
	"udprip/internal/node"
	. "udprip/internal/testkit"
)

func TestTablesEqualDijkstrasUnderRandomChanges(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(2, 9).Draw(t, "routers")
		var addrs []netip.Addr
		for n := range size + 1 {
			addrs = append(addrs, at(n))
		}
		network := fabric.NewSimulator(fabric.NewLinks(addrs, fabric.Fault{Delay: 2 * time.Millisecond}), fabric.Tap{Sent: func(*fabric.Datagram) {}}, 1)
		graph := simple.NewWeightedDirectedGraph(0, 0)
		gateways, hosts := map[int]*Gateway{}, map[int]fabric.Port{}
		for n := 1; n <= size; n++ {
			port, _ := network.Open(n, nil)
			g, err := New(network.Now(), Config{Addr: at(n), Period: period, Seed: 1}, func(to netip.AddrPort, datagram []byte) {
				port.Outlet().Send(node.Packet{Addr: to, Data: datagram})
			})
			Must(t, err)
			gateways[n], hosts[n] = g, port
			port.Start(onPackets{g})
			graph.AddNode(simple.Node(n))
		}
		router := rapid.IntRange(1, size)
		for range rapid.IntRange(1, 6).Draw(t, "rounds") {
			for range rapid.IntRange(1, 10).Draw(t, "changes") {
				a, b, action := router.Draw(t, "a"), router.Draw(t, "b"), rapid.IntRange(0, 19).Draw(t, "action")
				if a == b || gateways[a] == nil || gateways[b] == nil {
					continue
				}
				if action == 19 {
					Must(t, hosts[a].Kill())
					delete(gateways, a)
					graph.RemoveNode(int64(a))
					continue
				}
				for _, end := range [][2]int{{a, b}, {b, a}} {
					from, to := end[0], end[1]
					hosts[from].Do(func(now time.Time) {
						if action < 14 {
							weight := rapid.IntRange(1, 4).Draw(t, "weight")
							Must(t, gateways[from].Add(now, netip.AddrPortFrom(at(to), 0), weight))
							graph.SetWeightedEdge(graph.NewWeightedEdge(simple.Node(from), simple.Node(to), float64(weight)))
						} else if graph.HasEdgeFromTo(int64(from), int64(to)) {
							Must(t, gateways[from].Del(now, at(to)))
							graph.RemoveEdge(int64(from), int64(to))
						}
					})
				}
			}
			network.Wait(context.Background(), 12*period, nil)
			shortest := path.DijkstraAllPaths(graph)
			for from, g := range gateways {
				Equal(t, g.Routes(), dijkstraRoutes(graph, shortest, from, size))
			}
		}
	})
}

func dijkstraRoutes(graph *simple.WeightedDirectedGraph, shortest path.AllShortest, from, size int) (routes []Route) {
	for to := 1; to <= size; to++ {
		cost := shortest.Weight(int64(from), int64(to))
		if to == from || cost > DefaultMaxCost {
			continue
		}
		route := Route{Dest: at(to), Cost: int(cost)}
		for via := 1; via <= size; via++ {
			if link := graph.WeightedEdge(int64(from), int64(via)); link != nil && link.Weight()+shortest.Weight(int64(via), int64(to)) == cost {
				route.Via = append(route.Via, at(via))
			}
		}
		routes = append(routes, route)
	}
	return routes
}

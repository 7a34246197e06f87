//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	. "udprip/internal/testkit"
)

type jsonRoute struct {
	Cost float64
	Via  []string
}

// BenchmarkTwelveProcesses measures, in periods, how long a 3×4 grid of
// processes takes until every table is right.
func BenchmarkTwelveProcesses(b *testing.B) {
	const period, size, width = time.Second, 12, 4
	var started, deleted, crashed time.Duration
	for b.Loop() {
		graph := simple.NewWeightedUndirectedGraph(0, 0)
		startups := map[int]string{}
		for n := 1; n <= size; n++ {
			for _, other := range []int{n + 1, n + width} {
				if weight := 1 + n*other%3; other <= size && (other > n+1 || n%width != 0) {
					graph.SetWeightedEdge(graph.NewWeightedEdge(simple.Node(n), simple.Node(other), float64(weight)))
					startups[n] += fmt.Sprintf("add @%d %d\n", other, weight)
					startups[other] += fmt.Sprintf("add @%d %d\n", n, weight)
				}
			}
		}
		port, routers := FreePort(b), map[int]*process{}
		timed := func(change func()) time.Duration {
			begin := time.Now()
			change()
			Eventually(b, "right tables", func() bool { return allRight(b, graph, routers) })
			return time.Since(begin)
		}
		started = max(started, timed(func() {
			for n, startup := range startups {
				routers[n] = start(b, fmt.Sprint("@", n), period, writeFile(b, "s", startup), port)
			}
		}))
		deleted = max(deleted, timed(func() {
			routers[6].say("del @7")
			routers[7].say("del @6")
			graph.RemoveEdge(6, 7)
		}))
		crashed = max(crashed, timed(func() {
			routers[6].kill()
			delete(routers, 6)
			graph.RemoveNode(6)
		}))
		for _, router := range routers {
			router.kill()
		}
	}
	b.ReportMetric(started.Seconds()/period.Seconds(), "periods/start")
	b.ReportMetric(deleted.Seconds()/period.Seconds(), "periods/del")
	b.ReportMetric(crashed.Seconds()/period.Seconds(), "periods/crash")
}

func allRight(b *testing.B, graph *simple.WeightedUndirectedGraph, routers map[int]*process) bool {
	shortest := path.DijkstraAllPaths(graph)
	for from, router := range routers {
		want := map[string]jsonRoute{}
		for to := range routers {
			route := jsonRoute{Cost: shortest.Weight(int64(from), int64(to))}
			for via := int64(1); via < 256; via++ {
				if link := graph.WeightedEdge(int64(from), via); link != nil && link.Weight()+shortest.Weight(via, int64(to)) == route.Cost {
					route.Via = append(route.Via, fmt.Sprint("@", via))
				}
			}
			if to != from {
				want[fmt.Sprint("@", to)] = route
			}
		}
		var got map[string]jsonRoute
		Must(b, json.NewDecoder(strings.NewReader(router.ask("routes --json"))).Decode(&got))
		if !reflect.DeepEqual(got, want) {
			return false
		}
	}
	return true
}

// Planted is a small router that does only what the specification asks. The variable
// FAULT names a rule of the check for it to break, another fault, or a dialect to speak.
package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"
	"unicode/utf8"
)

var (
	fault  = os.Getenv("FAULT")
	self   string
	period time.Duration
	list   = "routers"
	conn   net.PacketConn
	// deleted is the neighbor of the last del.
	deleted string

	mu      sync.Mutex
	weights = map[string]float64{}
	offers  = map[string]map[string]float64{}
	heard   = map[string]time.Time{}
	// named is when each neighbor last offered each destination.
	named  = map[[2]string]time.Time{}
	banned = map[string]bool{}
)

type message = map[string]any

func main() {
	args := os.Args[1:]
	if fault == "other dialect" {
		if args[0] != "--addr" || args[4] != "--startup" {
			os.Exit(2)
		}
		args, list = []string{args[1], args[3], args[5]}, "hops"
	}
	if fault == "start" {
		panic("no start")
	}
	seconds, _ := strconv.ParseFloat(args[1], 64)
	self, period = args[0], time.Duration(seconds*float64(time.Second))
	listen()
	if startup, err := os.Open(args[2]); err == nil && fault != "no startup file" {
		commands(startup, false)
	}
	go receive()
	go advertise()
	commands(os.Stdin, true)
}

func listen() {
	address, config := self, net.ListenConfig{}
	if fault == "every address" {
		address, config.Control = "", func(_, _ string, raw syscall.RawConn) error {
			return raw.Control(func(fd uintptr) { syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1) })
		}
	}
	var err error
	if conn, err = config.ListenPacket(context.Background(), "udp4", address+":55151"); err != nil {
		panic(err)
	}
}

func commands(in io.Reader, typed bool) {
	for lines := bufio.NewScanner(in); lines.Scan(); {
		mu.Lock()
		switch words := append(strings.Fields(lines.Text()), ""); {
		case words[0] == "add" && (fault != "add" || !typed):
			weights[words[1]], _ = strconv.ParseFloat(words[2], 64)
		case words[0] == "" && fault == "empty line ends input":
			mu.Unlock()
			select {}
		case words[0] == "del" && fault != "del":
			deleted = words[1]
			delete(weights, words[1])
			if fault == "reroute" {
				clear(offers)
			}
		case words[0] == "trace" && fault != "trace-command":
			route(message{"type": "trace", "source": self, "destination": words[1], list: []string{self}})
		case words[0] == "quit" && fault != "quit":
			os.Exit(0)
		}
		mu.Unlock()
	}
}

// best returns the least cost to a destination, and its next hops.
func best(dest string) (least float64, via []string) {
	for neighbor, weight := range weights {
		offer, offered := offers[neighbor][dest]
		if fault == "weights" {
			weight = 1
		}
		switch cost := weight + offer; {
		case !offered:
		case via == nil || (cost < least) == (fault != "better-route") && cost != least:
			least, via = cost, []string{neighbor}
		case cost == least:
			via = append(via, neighbor)
		}
	}
	return least, via
}

func advertise() {
	pause := period
	if fault == "period" {
		pause *= 2
	}
	if fault == "idle" {
		go func() {
			for {
			}
		}()
	}
	for range time.Tick(pause) {
		mu.Lock()
		expire()
		for neighbor := range weights {
			if fault == "one neighbor updated" && neighbor != slices.Max(slices.Collect(maps.Keys(weights))) {
				continue
			}
			if fault == "deaf and then mute" && len(offers) == 0 && len(heard) > 0 {
				continue
			}
			send(neighbor, message{"type": "update", "source": self, "destination": neighbor, "distances": distances(neighbor)})
		}
		if fault == "quiet-output" {
			fmt.Println("sent updates")
		}
		mu.Unlock()
	}
}

func expire() {
	for neighbor, offer := range offers {
		if time.Since(heard[neighbor]) > 2*period && fault == "early expiry" {
			delete(offers, neighbor)
		}
		if time.Since(heard[neighbor]) > 4*period && fault != "expiry" {
			if fault == "expiry ends the timer" {
				mu.Unlock()
				select {}
			}
			delete(offers, neighbor)
			banned[neighbor] = fault == "return"
		}
		for dest := range offer {
			if fault == "other dialect" && time.Since(named[[2]string{neighbor, dest}]) > 4*period {
				delete(offer, dest)
			}
		}
	}
}

func distances(to string) map[string]any {
	table := map[string]any{}
	for _, offer := range offers {
		for dest := range offer {
			cost, via := best(dest)
			learnedThere := strings.Contains(" "+strings.Join(via, " ")+" ", " "+to+" ")
			if via != nil && dest != self && (!learnedThere || fault == "split-horizon") {
				table[dest] = cost
			}
		}
	}
	table[self] = 0
	if fault == "deleted neighbor kept" && deleted != "" {
		table[deleted] = 3
	}
	if fault == "update-form" || fault == "deaf and then mute" {
		for dest, cost := range table {
			table[dest] = fmt.Sprint(cost, "\n")
		}
	}
	return table
}

func receive() {
	buffer := make([]byte, 1<<16)
	if fault == "large-update" || fault == "deaf and then mute" {
		buffer = buffer[:1024]
	}
	for {
		size, _, _ := conn.ReadFrom(buffer)
		var m message
		err := json.Unmarshal(buffer[:size], &m)
		if (fault == "bad-input" && err != nil && size < 100) || (fault == "utf8" && utf8.RuneCount(buffer[:size]) != size) {
			panic("cannot read it")
		}
		if fault == "deaf and then mute" && err != nil {
			mu.Lock()
			clear(offers)
			mu.Unlock()
			return
		}
		mu.Lock()
		handle(m)
		mu.Unlock()
	}
}

func handle(m message) {
	source, _ := m["source"].(string)
	switch m["type"] {
	case "update":
		learn(source, m)
	case "data":
		if m["destination"] == self && fault != "deliver" {
			fmt.Println(m["payload"])
			if fault == "much output" {
				fmt.Print(strings.Repeat(strings.Repeat("debug ", 1000)+"\n", 50))
			}
		} else if m["destination"] != self && fault != "forward" {
			route(m)
		}
	case "trace":
		visited := append(m[list].([]any), self) // The other name kills it, as it does real ones.
		if m["destination"] != self && fault == "trace-transit" {
			visited = visited[:len(visited)-1]
		}
		if m[list] = visited; m["destination"] != self {
			route(m)
			return
		}
		text, _ := json.Marshal(m)
		if fault == "other dialect" {
			text, _ = json.Marshal(visited)
		}
		answer := message{"type": "data", "source": self, "destination": source, "payload": string(text)}
		if fault == "trace-answer" {
			send(source, answer)
		} else {
			route(answer)
		}
	}
}

func learn(neighbor string, m message) {
	if _, added := weights[neighbor]; !added || banned[neighbor] {
		if fault == "stranger" && !added && heard[neighbor].IsZero() && neighbor != "" {
			panic("who is that?")
		}
		return
	}
	old, offer := offers[neighbor], map[string]float64{}
	if old != nil && (fault == "withdrawal" || fault == "other dialect") {
		offer = old
	}
	costs, _ := m["distances"].(map[string]any)
	for dest, value := range costs {
		cost, _ := strconv.ParseFloat(strings.TrimSpace(fmt.Sprint(value)), 64)
		if before, had := old[dest]; had && fault == "cost-rise" {
			cost = min(cost, before)
		}
		// Our neighbors in the rules have addresses above ours, so this shows only among copies.
		if fault == "network" && neighbor < self && len(neighbor) <= len(self) {
			cost++
		}
		offer[dest], named[[2]string{neighbor, dest}] = cost, time.Now()
	}
	offers[neighbor], heard[neighbor] = offer, time.Now()
}

func route(m message) {
	dest, _ := m["destination"].(string)
	_, via := best(dest)
	switch {
	case via == nil && (fault == "no-route" || fault == "trace without a route" && m["source"] == self):
		panic("no route to " + dest)
	case fault == "data to all":
		for neighbor := range weights {
			send(neighbor, m)
		}
	case fault == "dearer hops too":
		via = slices.DeleteFunc(slices.Collect(maps.Keys(offers)), func(neighbor string) bool { return offers[neighbor][dest] == 0 })
		send(via[rand.IntN(len(via))], m)
	case via != nil && fault == "load-balance":
		send(min(via[0], via[len(via)-1]), m)
	case via != nil:
		send(via[rand.IntN(len(via))], m)
	}
}

func send(to string, m message) {
	text, _ := json.Marshal(m)
	conn.WriteTo(text, &net.UDPAddr{IP: net.ParseIP(to), Port: 55151})
}

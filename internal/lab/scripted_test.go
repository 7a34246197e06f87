package lab

import (
	"bufio"
	"encoding/json"
	"fmt"
	"log"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// scripted is a touchy router that does only what the specification asks. It takes its
// arguments by flags, sends from an unbound socket, writes costs as strings and Infinity,
// answers a trace straight to its source, and dies of strangers and of the list "routers".
type scripted struct {
	self, fault string
	period      time.Duration
	out         net.PacketConn
	links       map[string]int
	offers      map[string]map[string]int
	heard       map[string]time.Time
}

type scriptedMessage struct {
	Type        string                     `json:"type"`
	Source      string                     `json:"source"`
	Destination string                     `json:"destination"`
	Distances   map[string]json.RawMessage `json:"distances,omitempty"`
	Hops        []string                   `json:"hops,omitempty"`
	Payload     string                     `json:"payload,omitempty"`
}

func runScripted(fault string, args []string) {
	if args[0] != "--addr" {
		log.Fatal("usage: --addr IP")
	}
	period, _ := time.ParseDuration(args[3] + "s")
	r := scripted{args[1], fault, period, nil, map[string]int{}, map[string]map[string]int{}, map[string]time.Time{}}
	in, err := net.ListenPacket("udp4", r.self+":55151")
	if err != nil {
		log.Fatal(err)
	}
	r.out, _ = net.ListenPacket("udp4", "127.0.0.1:0")
	var mu sync.Mutex
	locked := func(f func()) { mu.Lock(); defer mu.Unlock(); f() }
	go func() {
		for buffer := make([]byte, 4096); ; {
			size, _, _ := in.ReadFrom(buffer)
			locked(func() { r.receive(buffer[:size]) })
		}
	}()
	time.Sleep(2 * period) // Its neighbors speak before it has added them.
	startup, _ := os.ReadFile(args[5])
	for line := range strings.Lines(string(startup)) {
		locked(func() { r.obey(strings.Fields(line)) })
	}
	go func() {
		for range time.Tick(period) {
			locked(r.advertise)
		}
	}()
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		locked(func() { r.obey(strings.Fields(lines.Text())) })
	}
}

func (r *scripted) obey(words []string) {
	switch words[0] {
	case "add":
		r.links[words[1]], _ = strconv.Atoi(words[2])
	case "del":
		if r.fault == "dies" {
			log.Fatal("last \x1b[2Jwords")
		}
		delete(r.links, words[1])
		delete(r.heard, words[1])
	case "trace":
		r.forward(scriptedMessage{Type: "trace", Source: r.self, Destination: words[1], Hops: []string{r.self}})
	}
}

func (r *scripted) route(dest string) (cost int, via []string) {
	for neighbor, weight := range r.links {
		offer, made := r.offers[neighbor][dest]
		switch {
		case !made || time.Since(r.heard[neighbor]) > 4*r.period:
		case via == nil || offer+weight < cost:
			cost, via = offer+weight, []string{neighbor}
		case offer+weight == cost:
			via = append(via, neighbor)
		}
	}
	return cost, via
}

func (r *scripted) advertise() {
	for to := range r.links {
		var entries []string
		for _, offers := range r.offers {
			for dest := range offers {
				cost, via := r.route(dest)
				if r.fault == "cheap" {
					cost--
				}
				if via == nil || slices.Contains(via, to) || r.fault == "mute" {
					entries = append(entries, fmt.Sprintf(`%q: Infinity`, dest))
				} else if dest != r.self {
					entries = append(entries, fmt.Sprintf(`%q: "%d\n"`, dest, cost))
				}
			}
		}
		slices.Sort(entries)
		if r.fault == "" { // This one writes floats, to run among our routers.
			entries = strings.Split(strings.NewReplacer(`: "`, ": ", `\n"`, ".0").Replace(strings.Join(entries, ",")), ",")
			slices.Sort(entries)
		}
		r.send(to, fmt.Appendf(nil, `{"type": "update", "source": %q, "destination": %q, "distances": {%s}}`, r.self, to, strings.Join(slices.Compact(entries), ",")))
	}
}

func (r *scripted) send(to string, data []byte) {
	r.out.WriteTo(data, &net.UDPAddr{IP: net.ParseIP(to), Port: 55151})
}

func (r *scripted) forward(m scriptedMessage) {
	if _, via := r.route(m.Destination); via != nil {
		data, _ := json.Marshal(m)
		r.send(via[0], data)
	}
}

func (r *scripted) receive(data []byte) {
	var m scriptedMessage
	json.Unmarshal([]byte(strings.ReplaceAll(string(data), "Infinity", "null")), &m)
	switch {
	case m.Type == "update" && r.links[m.Source] == 0, m.Type == "trace" && m.Hops == nil:
		log.Fatalf("cannot take %s", data)
	case m.Type == "update":
		r.heard[m.Source], r.offers[m.Source] = time.Now(), map[string]int{m.Source: 0}
		for dest, text := range m.Distances {
			if cost, err := strconv.ParseFloat(strings.Trim(string(text), `"\n`), 64); err == nil && cost < 30 {
				r.offers[m.Source][dest] = int(cost)
			}
		}
		return
	case m.Type == "trace":
		m.Hops = append(m.Hops, r.self)
	}
	switch {
	case m.Destination != r.self:
		r.forward(m)
	case m.Type == "trace":
		trace, _ := json.Marshal(m)
		answer, _ := json.Marshal(scriptedMessage{Type: "data", Source: r.self, Destination: m.Source, Payload: string(trace)})
		r.send(m.Source, answer)
	default:
		fmt.Println(m.Payload)
	}
}

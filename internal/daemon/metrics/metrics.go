// Package metrics serves figures in the text format of Prometheus.
package metrics

import (
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"golang.org/x/net/netutil"
)

// Kind is the type of a Family.
type Kind string

// The kinds.
const (
	Counter Kind = "counter"
	Gauge   Kind = "gauge"
)

// Family is a metric with all its series.
type Family struct {
	Name, Help string
	Kind       Kind
	series     []string
}

// Label tells the series of a Family apart.
type Label struct{ Name, Value string }

var escapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

// Add adds a series.
func (f *Family) Add(value float64, labels ...Label) *Family {
	var pairs []string
	for _, label := range labels {
		// The kernel lets an interface's name be any bytes, and one bad label fails a whole scrape.
		pairs = append(pairs, label.Name+`="`+escapes.Replace(strings.ToValidUTF8(label.Value, "\uFFFD"))+`"`)
	}
	name := f.Name
	if len(pairs) > 0 {
		name += "{" + strings.Join(pairs, ",") + "}"
	}
	f.series = append(f.series, name+" "+strconv.FormatFloat(value, 'f', -1, 64)+"\n")
	return f
}

// Text writes the families that have a series.
func Text(families []*Family) string {
	var text strings.Builder
	for _, f := range families {
		if len(f.series) > 0 {
			fmt.Fprintf(&text, "# HELP %s %s\n# TYPE %[1]s %[3]s\n%s", f.Name, f.Help, f.Kind, strings.Join(f.series, ""))
		}
	}
	return text.String()
}

// Server answers scrapes.
type Server struct {
	listener net.Listener
	http     http.Server
}

// Listen binds the address.
func Listen(addr netip.AddrPort) (*Server, error) {
	listener, err := net.Listen("tcp", addr.String())
	if err != nil {
		return nil, fmt.Errorf("metrics: %w", err)
	}
	const patience = 10 * time.Second
	return &Server{listener, http.Server{
		ReadTimeout: patience, WriteTimeout: patience, MaxHeaderBytes: 8 << 10, ErrorLog: log.New(io.Discard, "", 0),
	}}, nil
}

// Serve answers at /metrics, in the background, until Close.
func (s *Server) Serve(gather func() []*Family) {
	const mostClients = 16 // Each costs memory, and anyone who can reach the port may connect.
	routes := http.NewServeMux()
	routes.HandleFunc("GET /metrics", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		_, _ = io.WriteString(w, Text(gather()))
	})
	routes.Handle("GET /{$}", http.RedirectHandler("/metrics", http.StatusFound))
	s.http.Handler = routes
	go func() { _ = s.http.Serve(netutil.LimitListener(s.listener, mostClients)) }()
}

// Close ends all scrapes.
func (s *Server) Close() {
	_ = s.http.Close()
	_ = s.listener.Close() // The server has done so, unless Serve was never called.
}

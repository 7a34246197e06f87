package page

import (
	"cmp"
	"context"
	"crypto/rand"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"os"
	"strconv"
	"strings"
	"time"

	"udprip/internal/display"
	"udprip/internal/lab"
	"udprip/internal/words"
)

const (
	maxBody    = 4096
	maxViewers = 32
	// patience is how long a browser may take to send a request or to take a frame.
	patience = 10 * time.Second
	// commandTime is the longest that a page keeps the shell waiting.
	commandTime = time.Minute
)

//go:embed static
var files embed.FS

// Server is the page of one lab.
type Server struct {
	// URL has the token in it, if one is needed.
	URL      string
	listener net.Listener
	guard    guard
}

// ParseAddress reads host:port, or a port alone for loopback.
func ParseAddress(word string) (string, error) {
	host, port, err := net.SplitHostPort(word)
	if err != nil {
		host, port = "", word
	}
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return "", fmt.Errorf("%s is not a port such as 8080, or an address such as 127.0.0.1:8080", display.Quote(word))
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), nil
}

// Listen binds an address from ParseAddress.
func Listen(address string) (*Server, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot serve the page: %w; give --web another address, or 0 for a free port", err)
	}
	host, _, _ := net.SplitHostPort(address)
	s := newServer(host, listener.Addr().(*net.TCPAddr))
	s.listener = listener
	return s, nil
}

func newServer(host string, bound *net.TCPAddr) *Server {
	port := strconv.Itoa(bound.Port)
	s := &Server{guard: guard{names: []string{"localhost", strings.ToLower(host)}, cookie: "udprip" + port}}
	var query string
	if !bound.IP.IsLoopback() {
		own, _ := os.Hostname()
		own = strings.ToLower(cmp.Or(own, "localhost"))
		s.guard.names, s.guard.token = append(s.guard.names, own, own+".local"), rand.Text()
		if query = "?token=" + s.guard.token; bound.IP.IsUnspecified() {
			host = own
		}
	}
	s.URL = "http://" + net.JoinHostPort(host, port) + "/" + query
	return s
}

// Serve serves until ctx ends. It tells log of each command that a page runs.
func (s *Server) Serve(ctx context.Context, p *Page, log func(string)) error {
	static, _ := fs.Sub(files, "static")
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(static))
	mux.Handle("GET /events", events{p, make(chan struct{}, maxViewers)})
	mux.Handle("POST /command", commands{p.lab, log})
	mux.HandleFunc("GET /datagram/{id}", p.serveDatagram)
	mux.HandleFunc("POST /place", p.servePlace)
	for _, file := range []string{"/network.txt", "/network.gml", "/network.dot"} {
		mux.HandleFunc("GET "+file, p.serveTopology)
	}
	s.guard.next = mux
	server := &http.Server{
		Handler: s.guard, ReadHeaderTimeout: patience, IdleTimeout: patience, MaxHeaderBytes: 64 << 10,
		BaseContext: func(net.Listener) context.Context { return ctx },
		ErrorLog:    slog.NewLogLogger(slog.DiscardHandler, slog.LevelError),
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

type commands struct {
	lab *lab.Lab
	log func(string)
}

type outcome struct {
	Line  string `json:"line"`
	Error string `json:"error,omitempty"`
}

// ServeHTTP takes a command as a list of words, so that a page need not know how to quote.
func (c commands) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var list []string
	if !readJSON(w, r, &list, "a command", `["cut", "A", "B"]`, func() bool { return len(list) > 0 }) {
		return
	}
	for i, word := range list {
		list[i] = words.Quote(word)
	}
	result := outcome{Line: strings.Join(list, " ")}
	action, err := c.lab.PageCommands().Parse(result.Line)
	if action != nil {
		ctx, cancel := context.WithTimeout(r.Context(), commandTime)
		defer cancel()
		c.log("page> " + result.Line)
		err = action(ctx)
	}
	if err != nil {
		result.Error = err.Error()
	}
	writeJSON(w, result)
}

// readJSON answers a bad request itself, and then returns false.
func readJSON[Body any](w http.ResponseWriter, r *http.Request, into *Body, what, example string, isComplete func() bool) bool {
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(patience))
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		http.Error(w, fmt.Sprintf("%s has at most %d bytes", what, maxBody), http.StatusRequestEntityTooLarge)
		return false
	}
	if err == nil {
		err = json.Unmarshal(body, into)
	}
	if err != nil || !isComplete() || r.Header.Get("Content-Type") != "application/json" {
		http.Error(w, what+" is application/json, such as "+example, http.StatusBadRequest)
		return false
	}
	_ = control.SetReadDeadline(time.Time{})
	return true
}

func writeJSON[Body any](w http.ResponseWriter, body Body) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(body) // Nobody is left to tell.
}

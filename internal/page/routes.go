package page

import (
	"mime"
	"net/http"
	"path"
	"strconv"

	"udprip/internal/topology"
)

func (p *Page) serveDatagram(w http.ResponseWriter, r *http.Request) {
	id, err := strconv.Atoi(r.PathValue("id"))
	opened, kept := p.lab.Open(id)
	if err != nil || !kept {
		http.Error(w, "the lab has no such datagram, or has let it go", http.StatusNotFound)
		return
	}
	writeJSON(w, opened)
}

// servePlace answers with the new scene, so that a drag need not wait for the next frame.
func (p *Page) servePlace(w http.ResponseWriter, r *http.Request) {
	var to struct {
		Name string
		X, Y *float64
	}
	if !readJSON(w, r, &to, "a place", `{"name": "A", "x": 120, "y": 40}`, func() bool { return to.X != nil && to.Y != nil }) {
		return
	}
	wiring := p.lab.Look(-1, -1).Wiring
	err := p.move(wiring, Router{to.Name, *to.X, *to.Y})
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	_, scene := p.drawn(wiring)
	writeJSON(w, scene)
}

// serveTopology hands the browser what `save` would write. The page itself writes no file on the host.
func (p *Page) serveTopology(w http.ResponseWriter, r *http.Request) {
	name := path.Base(r.URL.Path)
	format, _ := topology.FormatOfFile(name) // The routes name only known formats.
	file, err := p.saved(format)
	if err != nil {
		http.Error(w, err.Error(), http.StatusConflict)
		return
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	_, _ = w.Write(file) // Nobody is left to tell.
}

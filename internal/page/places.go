package page

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"sync"

	"udprip/internal/display"
	"udprip/internal/lab"
)

// farthest bounds a coordinate, far beyond any layout.
const farthest = 100_000

// places is where the routers stand. All viewers and files share them, so a drag outlasts a reload.
type places struct {
	mu      sync.Mutex
	routers []Router
	// The rest is the latest drawing, which is nil after a move, and the wiring that it shows.
	networkJSON, sceneJSON json.RawMessage
	wiring                 lab.Wiring
	edition                int
}

// network has a place for every router that the lab has ever had.
func (p *Page) network() Network {
	wiring := p.lab.Look(-1, -1).Wiring
	p.places.mu.Lock()
	defer p.places.mu.Unlock()
	return p.placeAll(wiring)
}

// placeAll needs the lock of the places.
func (p *Page) placeAll(wiring lab.Wiring) Network {
	t, at := p.lab.Topology(), &p.places
	if at.routers == nil {
		at.routers = Place(p.founders)
	}
	for i := len(at.routers); i < len(wiring.States); i++ {
		x, y := PlaceNew(at.routers, wiring, i)
		at.routers = append(at.routers, Router{t.Routers[i].Name, x, y})
	}
	return Network{Name: filepath.Base(t.Name), Protocol: p.lab.Protocol(), Delay: p.lab.Delay().Seconds(), Routers: slices.Clone(at.routers)}
}

// drawn returns the network and its scene as JSON, and works them out only after a change.
func (p *Page) drawn(wiring lab.Wiring) (network, scene json.RawMessage) {
	at := &p.places
	at.mu.Lock()
	defer at.mu.Unlock()
	if at.sceneJSON == nil || !slices.Equal(wiring.States, at.wiring.States) || !slices.Equal(wiring.Links, at.wiring.Links) {
		placed := p.placeAll(wiring)
		at.edition++
		at.wiring, at.networkJSON = wiring, marshal(placed)
		at.sceneJSON = marshal(struct {
			Scene
			Edition int `json:"edition"`
		}{sceneWithRoomForCosts(placed.Routers[:len(wiring.States)], wiring), at.edition})
	}
	return at.networkJSON, at.sceneJSON
}

// sceneWithRoomForCosts keeps more than the usual room beside the routers if weights are
// long, since costs will be too.
func sceneWithRoomForCosts(routers []Router, wiring lab.Wiring) Scene {
	const usual = "000"
	widest := usual
	for _, link := range wiring.Links {
		if len(link.Weight) > len(widest) {
			widest = link.Weight
		}
	}
	if widest == usual {
		return NewScene(routers, wiring)
	}
	return sceneWithNotes(routers, wiring, slices.Repeat([]string{widest}, len(routers)))
}

func (p *Page) move(wiring lab.Wiring, to Router) error {
	if math.Abs(to.X) > farthest || math.Abs(to.Y) > farthest {
		return fmt.Errorf("x and y lie between -%d and %[1]d", farthest)
	}
	at := &p.places
	at.mu.Lock()
	defer at.mu.Unlock()
	i := slices.IndexFunc(p.placeAll(wiring).Routers, func(r Router) bool { return r.Name == to.Name })
	if i < 0 {
		return fmt.Errorf("there is no router %s", display.Quote(to.Name))
	}
	at.routers[i].X, at.routers[i].Y, at.sceneJSON = tenths(to.X), tenths(to.Y), nil
	return nil
}

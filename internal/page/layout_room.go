package page

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/spatial/r2"

	"udprip/internal/lab"
	"udprip/internal/node"
	"udprip/internal/topology"
)

// mostLabelled is the number of routers up to which a picture grows to hold its labels.
const mostLabelled = 100

// sketchOf has each link once, with weights about as wide as the lab will write them.
func sketchOf(routers []topology.Router) (wiring lab.Wiring) {
	text := func(weight node.Cost) string {
		digits := strconv.FormatUint(uint64(weight), 10)
		if len(digits) > 2 {
			return digits + "." // It may have decimals.
		}
		return digits
	}
	index := map[[2]int]int{}
	for from, router := range routers {
		for _, link := range router.Links {
			if i, known := index[[2]int{link.To, from}]; known {
				wiring.Links[i].Back = text(link.Weight)
				continue
			}
			index[[2]int{from, link.To}] = len(wiring.Links)
			wiring.Links = append(wiring.Links, lab.Link{A: from, B: link.To, Weight: text(link.Weight), Back: "0", State: lab.Up})
		}
	}
	return wiring
}

// makeRoom turns places at the usual spacing into those at which routers and labels fit.
// A larger picture has fewer crowded labels, but smaller text once it is fitted to a
// window. The more routers there are, the more that loss counts.
func makeRoom(routers []Router, wiring lab.Wiring) []Router {
	if len(routers) > mostLabelled {
		return spread(routers, lab.Wiring{}, 1)
	}
	var best []Router
	least := math.Inf(1)
	for _, factor := range []float64{1, 1.1, 1.2, 1.35, 1.5} {
		shrinking := (factor - 1) * float64(len(routers)*len(routers)) / 30
		if shrinking >= least {
			break
		}
		placed := spread(routers, wiring, factor)
		if loss := shrinking + float64(NewScene(placed, wiring).crowded()); loss < least {
			best, least = placed, loss
		}
	}
	return best
}

func (s Scene) crowded() (count int) {
	var labels []Label
	for _, shape := range s.Routers {
		labels = append(labels, shape.Name, shape.Note)
	}
	for _, path := range s.Links {
		labels = append(labels, path.Weights...)
	}
	return len(slices.DeleteFunc(labels, func(l Label) bool { return !l.Crowded }))
}

// spread enlarges a picture by a factor, or by more if most links are too short for their
// weights. It then pushes apart the routers that are still too near.
func spread(routers []Router, wiring lab.Wiring, factor float64) []Router {
	d := newDraft(routers, wiring)
	bodies := make([]body, len(routers))
	for i, shape := range d.Routers {
		bodies[i] = shape.body()
	}
	gaps := map[[2]int]float64{}
	var shortfalls []float64
	for _, link := range wiring.Links {
		a, b := bodies[link.A], bodies[link.B]
		gap, apart := d.style.lengthFor(link), length(r2.Sub(a.center, b.center))
		gaps[[2]int{max(link.A, link.B), min(link.A, link.B)}] = gap
		shortfalls = append(shortfalls, (apart-a.gapTo(b)+gap)/max(apart, 1))
	}
	if len(shortfalls) > 0 {
		slices.Sort(shortfalls)
		const mostGrowth = 3 // Routers that share their coordinates would ask for any size.
		factor *= min(mostGrowth, max(1, shortfalls[len(shortfalls)/2]))
	}
	for i := range bodies {
		bodies[i].center = r2.Scale(factor, bodies[i].center)
	}
	least := max(leastSpacing-2*d.style.radius, 2*d.style.radius)
	separate(bodies, least, gaps)
	at := make([]r2.Vec, len(bodies))
	for i, b := range bodies {
		at[i] = b.center
	}
	low, _ := bounds(at)
	placed := make([]Router, len(at))
	for i, p := range at {
		placed[i] = Router{Name: routers[i].Name, X: math.Round(p.X - low.X), Y: math.Round(p.Y - low.Y)}
	}
	return placed
}

// lengthFor is how much of a link must show, to carry its weights and an arrow.
func (s style) lengthFor(link lab.Link) float64 {
	ems := emsOf(link.Weight)
	if link.Back != link.Weight {
		ems += 1 + emsOf(link.Back)
	}
	return max(ems*s.Weight+s.head+2*labelGap, 3*s.radius)
}

// separate pushes routers apart until each pair has its gap, which is least unless gaps
// has a larger one for the later and the earlier router.
func separate(bodies []body, least float64, gaps map[[2]int]float64) {
	reach := least
	for _, gap := range gaps {
		reach = max(reach, gap)
	}
	for round, moved := 0, true; moved && round < min(200, effort/len(bodies)/len(bodies)); round++ {
		moved = false
		for i := range bodies {
			for j := range i {
				a, b := &bodies[i], &bodies[j]
				away := r2.Sub(a.center, b.center)
				if far := reach + a.half.X + b.half.X; r2.Norm2(away) > far*far {
					continue
				}
				if lack := max(least, gaps[[2]int{i, j}]) - a.gapTo(*b); lack > 0 {
					push := r2.Scale((lack+1)/2, direction(away))
					a.center, b.center, moved = r2.Add(a.center, push), r2.Sub(b.center, push), true
				}
			}
		}
	}
}

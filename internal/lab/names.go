package lab

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"sync"

	"udprip/internal/display"
	"udprip/internal/fabric"
	"udprip/internal/node"
	"udprip/internal/topology"
)

// names implements console.Names for a topology.
type names struct {
	// mu is for those who read a command while another one adds or removes a router.
	mu      sync.Mutex
	routers []topology.Router
	list    []string
	byName  map[string]int // Without the removed.
	links   *fabric.Links
}

func newNames(routers []topology.Router, links *fabric.Links) *names {
	n := &names{byName: map[string]int{}, links: links}
	for _, router := range routers {
		n.add(router)
	}
	return n
}

func (n *names) add(router topology.Router) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.byName[router.Name] = len(n.list)
	n.routers, n.list = append(n.routers, router), append(n.list, router.Name)
}

func (n *names) setPresent(i int, present bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.byName[n.list[i]] = i
	if !present {
		delete(n.byName, n.list[i])
	}
}

func (n *names) isPresent(name string) bool {
	_, present := n.byName[name]
	return present
}

func (n *names) present() []string {
	return slices.DeleteFunc(slices.Clone(n.list), func(name string) bool { return !n.isPresent(name) })
}

// find takes a name, in any case if that leaves no doubt, or an address.
func (n *names) find(word string) (int, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if i, known := n.byName[word]; known {
		return i, nil
	}
	var matches []int
	for i, router := range n.routers {
		if n.isPresent(router.Name) && (strings.EqualFold(router.Name, word) || router.Addr.String() == word) {
			matches = append(matches, i)
		}
	}
	if len(matches) != 1 {
		return 0, fmt.Errorf("there is no router %s%s", display.Quote(word), display.Suggest(word, n.present()))
	}
	return matches[0], nil
}

func (n *names) peer(i int) node.Peer {
	return node.Peer{ID: node.RouterAt(n.routers[i].Addr), Link: fabric.LinkTo(i), Addr: netip.AddrPortFrom(n.routers[i].Addr, 0)}
}

func (n *names) Resolve(word string) (node.Peer, error) {
	i, err := n.find(word)
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.peer(i), err
}

func (n *names) Name(id node.ID) string {
	if i := n.links.Station(id.Addr()); i != fabric.Nobody {
		return n.list[i]
	}
	return id.String()
}

func (n *names) Known() []string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.present()
}

func (n *names) all(indexes []int32) []string {
	list := make([]string, len(indexes))
	for i, index := range indexes {
		list[i] = n.list[index]
	}
	return list
}

package lab

import (
	"fmt"
	"net/netip"
	"strings"

	"udprip/internal/display"
	"udprip/internal/fabric"
	"udprip/internal/node"
	"udprip/internal/topology"
)

// names implements console.Names for a topology.
type names struct {
	routers []topology.Router
	list    []string
	byName  map[string]int
	links   *fabric.Links
}

func newNames(routers []topology.Router, links *fabric.Links) *names {
	n := &names{routers: routers, byName: map[string]int{}, links: links}
	for i, router := range routers {
		n.list = append(n.list, router.Name)
		n.byName[router.Name] = i
	}
	return n
}

// find takes a name, in any case if that leaves no doubt, or an address.
func (n *names) find(word string) (int, error) {
	if i, known := n.byName[word]; known {
		return i, nil
	}
	var matches []int
	for i, router := range n.routers {
		if strings.EqualFold(router.Name, word) || router.Addr.String() == word {
			matches = append(matches, i)
		}
	}
	if len(matches) != 1 {
		return 0, fmt.Errorf("there is no router %s%s", display.Quote(word), display.Suggest(word, n.list))
	}
	return matches[0], nil
}

func (n *names) peer(i int) node.Peer {
	return node.Peer{ID: node.RouterAt(n.routers[i].Addr), Link: fabric.LinkTo(i), Addr: netip.AddrPortFrom(n.routers[i].Addr, 0)}
}

func (n *names) Resolve(word string) (node.Peer, error) {
	i, err := n.find(word)
	return n.peer(i), err
}

func (n *names) Name(id node.ID) string {
	if i := n.links.Station(id.Addr()); i != fabric.Nobody {
		return n.list[i]
	}
	return id.String()
}

func (n *names) Known() []string { return n.list }

func (n *names) all(indexes []int32) []string {
	list := make([]string, len(indexes))
	for i, index := range indexes {
		list[i] = n.list[index]
	}
	return list
}

package console

import (
	"fmt"
	"net/netip"
	"regexp"
	"strings"

	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/internal/words"
)

// Names translates between what the user calls routers and their IDs.
type Names interface {
	Resolve(word string) (node.Peer, error)
	Name(node.ID) string
	// Known lists the names that exist apart from any router's table.
	Known() []string
}

// Addresses names each router by its IPv4 address.
type Addresses struct{}

// Resolve reads an address, with or without a port.
func (Addresses) Resolve(word string) (node.Peer, error) {
	host, portText, hasPort := strings.Cut(word, ":")
	addr, err := ParseAddr(host)
	if err != nil {
		if strings.Count(word, ":") > 1 {
			_, err = ParseAddr(word)
		}
		return node.Peer{}, err
	}
	var port uint16
	if hasPort {
		port, err = words.Port(portText)
	}
	return node.Peer{ID: node.RouterAt(addr), Addr: netip.AddrPortFrom(addr, port)}, err
}

// Name implements Names.
func (Addresses) Name(id node.ID) string { return id.String() }

// Known implements Names.
func (Addresses) Known() []string { return nil }

// ParseAddr reads a router's address.
func ParseAddr(word string) (netip.Addr, error) {
	addr, err := netip.ParseAddr(word)
	switch {
	case err != nil || !addr.Is4():
		return addr, fmt.Errorf("%s is not an IPv4 address such as 127.0.1.1", display.Quote(word))
	case addr.IsUnspecified() || addr.IsMulticast() || word == "255.255.255.255":
		return addr, fmt.Errorf("%s is not the address of one router", display.Quote(word))
	}
	return addr, nil
}

var dottedQuad = regexp.MustCompile(`\d+\.\d+\.\d+\.\d+`)

// rename puts names, as write gives them, for the addresses in a text.
func rename(names Names, text string, write func(string) string) string {
	return dottedQuad.ReplaceAllStringFunc(text, func(match string) string {
		if addr, err := netip.ParseAddr(match); err == nil {
			return write(names.Name(node.RouterAt(addr)))
		}
		return match
	})
}

// renameJSON is rename for addresses that stand in JSON strings.
func renameJSON(names Names, text string) string {
	return rename(names, text, func(name string) string {
		quoted := JSONString(name)
		return quoted[1 : len(quoted)-1]
	})
}

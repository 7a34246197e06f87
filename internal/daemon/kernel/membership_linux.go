package kernel

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"udprip/internal/host"
	"udprip/internal/node"
)

// memberships has a socket for each link, to hold our membership of a multicast
// group there. One socket may hold only 20 in IPv4, and a few hundred in IPv6.
type memberships map[node.Link]*os.File

// keep joins the group on the links of the subnets, and leaves it on all others. An interface
// that has gone and returned has lost its groups, even if it has its old index.
func (m memberships) keep(group netip.Addr, subnets host.Subnets, tell *notices) {
	joined := linksIn(group)
	for link := range m {
		if !joined[link] || !slices.ContainsFunc(subnets, func(s host.Subnet) bool { return s.Link == link }) {
			m.leave(link)
		}
	}
	for _, s := range subnets {
		if m[s.Link] != nil {
			continue
		}
		err := m.join(group, s.Link)
		if err != nil && !linkIsGone(err) {
			tell.once(s.Link, notJoined, "cannot join %s on %s, so only unicast is heard there: %w", group, s.Interface, err)
		}
	}
}

func (m memberships) leave(link node.Link) {
	_ = m[link].Close()
	delete(m, link)
}

func (m memberships) join(group netip.Addr, link node.Link) error {
	fd, err := unix.Socket(int(familyOf(group)), unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	if group.Is6() {
		err = unix.SetsockoptIPv6Mreq(fd, unix.IPPROTO_IPV6, unix.IPV6_JOIN_GROUP, &unix.IPv6Mreq{Multiaddr: group.As16(), Interface: uint32(link)})
	} else {
		err = unix.SetsockoptIPMreqn(fd, unix.IPPROTO_IP, unix.IP_ADD_MEMBERSHIP, &unix.IPMreqn{Multiaddr: group.As4(), Ifindex: int32(link)})
	}
	if err != nil {
		_ = unix.Close(fd)
		return err
	}
	m[link] = os.NewFile(uintptr(fd), "membership")
	return nil
}

// linksIn returns the links that the kernel lists in the group. If it cannot be asked,
// there are none, and so keep joins afresh everywhere.
func linksIn(group netip.Addr) map[node.Link]bool {
	if group.Is6() {
		return linksInIPv6(group)
	}
	text, _ := os.ReadFile("/proc/self/net/igmp")
	// A line that begins with an interface's index is followed by a line for each of its groups.
	groupLine := fmt.Sprintf("\t\t\t\t%08X ", binary.NativeEndian.Uint32(group.AsSlice()))
	joined, link := map[node.Link]bool{}, node.Link(0)
	for line := range strings.Lines(string(text)) {
		first, _, _ := strings.Cut(line, "\t")
		if index, err := strconv.ParseUint(first, 10, 31); err == nil {
			link = node.Link(index)
		} else if strings.HasPrefix(line, groupLine) {
			joined[link] = true
		}
	}
	return joined
}

func linksInIPv6(group netip.Addr) map[node.Link]bool {
	text, _ := os.ReadFile("/proc/self/net/igmp6")
	joined, wanted := map[node.Link]bool{}, hex.EncodeToString(group.AsSlice())
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line) // An interface's index, its name, a group, and more.
		if len(fields) > 2 && fields[2] == wanted {
			index, _ := strconv.ParseUint(fields[0], 10, 31)
			joined[node.Link(index)] = true
		}
	}
	return joined
}

package rip

import (
	"net"
	"net/netip"
	"time"

	"udprip/internal/node"
	"udprip/internal/transport"
)

// Server runs a Gateway on UDP. It is safe for concurrent use.
type Server struct {
	gateway *Gateway
	node    *node.Node
}

// Listen binds the router's address and routes until Close.
func Listen(config Config) (*Server, error) {
	var socket *transport.UDP
	g, err := New(time.Now(), config, func(to netip.AddrPort, datagram []byte) { socket.Send(node.Packet{Addr: to, Data: datagram}) })
	if err != nil {
		return nil, err
	}
	socket, err = transport.ListenUDP(netip.AddrPortFrom(config.Addr, g.config.Port), func(err error) {
		g.warn(config.Addr, "%v", err)
	})
	if err != nil {
		return nil, err
	}
	return &Server{g, node.Start(onPackets{g}, socket)}, nil
}

// onPackets is a Gateway as a node.Protocol.
type onPackets struct{ *Gateway }

func (g onPackets) Receive(now time.Time, p node.Packet) { g.Gateway.Receive(now, p.Addr, p.Data) }

// Do calls f while nothing else uses the Gateway, and returns its error. After
// Close it returns net.ErrClosed. It must not be called from Config.Notify.
func (s *Server) Do(f func(g *Gateway, now time.Time) error) error {
	err := net.ErrClosed
	s.node.Do(func(now time.Time) { err = f(s.gateway, now) })
	return err
}

// Close takes leave of the neighbors and frees the socket.
func (s *Server) Close() error { return s.node.Close() }

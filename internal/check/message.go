package check

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"udprip/internal/jsonwire"
)

// unreachable is the least cost that counts as none. No rule has a real one so high,
// and routers write infinity as 16, 999 or Infinity.
const unreachable = 16

// message is a datagram from the router, read as kindly as can be. Only update-form
// asks whether it is well formed, so that one slip fails one rule.
type message struct {
	// fields and costs hold JSON. fields is nil if the datagram is no JSON object.
	fields, costs map[string]string
	raw           string
}

func objectOf(text string) map[string]string {
	var reader jsonwire.Reader
	members, raw := map[string]string{}, jsonwire.Trim([]byte(text))
	err := reader.Object(raw, func(name []byte) error {
		key := string(name)
		value, err := reader.Value()
		if err == nil {
			members[key] = string(raw[reader.Offset()-len(value) : reader.Offset()])
		}
		return err
	})
	if err != nil {
		return nil
	}
	return members
}

func parseMessage(datagram string) message {
	m := message{raw: datagram, fields: objectOf(datagram)}
	m.costs = objectOf(m.fields["distances"])
	for name, value := range m.fields {
		if m.costs == nil && name != "payload" {
			m.costs = objectOf(value)
		}
	}
	return m
}

func (m message) isUpdate() bool { return m.costs != nil || m.text("type") == "update" }

// text returns a field that is a string, and else nothing.
func (m message) text(name string) string { return string(jsonwire.Unquote([]byte(m.fields[name]))) }

// cost returns the cost that an update gives, and whether that is a route.
func (m message) cost(dest netip.Addr) (float64, bool) {
	cost, err := strconv.ParseFloat(strings.TrimSpace(jsonwire.Text([]byte(m.costs[dest.String()]))), 64)
	return cost, err == nil && cost >= 0 && cost < unreachable
}

// says words what an update has for a destination.
func (m message) says(dest netip.Addr) string {
	if value, listed := m.costs[dest.String()]; listed {
		return fmt.Sprintf("%s at %.40s", dest, value)
	}
	return fmt.Sprintf("no route to %s", dest)
}

// addressList reads a JSON list of strings.
func addressList(text string) (list []string, isList bool) {
	err := json.Unmarshal([]byte(text), &list)
	return list, err == nil && list != nil
}

// compose writes a message as Python's json.dumps does, which every router must take.
func compose(kind string, source, destination netip.Addr, field, value string) string {
	return fmt.Sprintf(`{"type": %q, "source": "%s", "destination": "%s", %q: %s}`, kind, source, destination, field, value)
}

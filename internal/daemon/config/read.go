package config

import (
	"cmp"
	"net/netip"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2/unstable"

	"udprip/internal/babel"
	"udprip/internal/daemon/control"
	"udprip/internal/daemon/kernel"
	"udprip/internal/display"
	"udprip/internal/hopcount"
	"udprip/internal/textfile"
	"udprip/internal/transport"
)

// Read reads a config and its key files. It looks at nothing else of the host but its name.
func Read(name string) (*Config, error) {
	file, err := textfile.Read(name)
	if err != nil {
		return nil, err
	}
	values, err := parse(file)
	if err != nil {
		return nil, err
	}
	r := &reader{file: file, protocol: protocols[0]}
	r.readProtocol(values)
	if len(r.faults) > 0 {
		return nil, r.err()
	}
	c := &Config{File: name, Protocol: r.protocol}
	var sections []section
	c.lines = r.table(values, r.topKeys(c, &sections), r.interfaceKeys(&section{}), "belongs in an [[interface]]")
	if len(r.faults) == 0 { // A key that was not read would only cause more errors.
		r.complete(c, sections)
	}
	c.Warnings = r.warnings
	return c, r.err()
}

// readProtocol comes first wherever its key stands, since it decides what the other keys may say.
func (r *reader) readProtocol(values []value) {
	for _, v := range values {
		if v.key == "protocol" {
			text(r, &r.protocol, ParseProtocol)(v)
		}
	}
}

func (r *reader) topKeys(c *Config, sections *[]section) keys {
	seconds := func(into *time.Duration) func(value) {
		return scalar(r, into, "a number of seconds", parseSeconds, unstable.Integer, unstable.Float, unstable.String)
	}
	return keys{
		"protocol": func(value) {}, // readProtocol has read it.
		"id":       text(r, &c.ID, notEmpty),
		"source":   func(v value) { c.Kernel.Sources = r.sources(v) },
		"table":    whole(r, &c.Kernel.Table, 1, 1<<32-1),
		"announce": list(r, &c.Announce, r.protocol.parseAnnounced),
		"redistribute": func(v value) {
			var origins [][]kernel.Origin
			list(r, &origins, kernel.ParseOrigins)(v)
			c.Kernel.Redistribute = slices.Concat(origins...)
		},
		"control": func(v value) {
			if v.kind != unstable.Bool || v.text != "false" {
				scalar(r, &c.Control, "a path in quotes, or false", r.socketPath, unstable.String)(v)
			}
		},
		"metrics":   text(r, &c.Metrics, ParseMetrics),
		"period":    seconds(&c.Timers.Period),
		"timeout":   seconds(&c.Timers.Timeout),
		"garbage":   seconds(&c.Timers.Garbage),
		"probe":     seconds(&c.Timers.Probe),
		"interface": func(v value) { *sections = append(*sections, r.sections(v)...) },
	}
}

// sources reads one address, or a list with at most one of each family.
func (r *reader) sources(v value) []netip.Addr {
	addrs := make([]netip.Addr, 1)
	if v.kind == unstable.Array {
		list(r, &addrs, r.protocol.parseHost)(v)
	} else {
		text(r, &addrs[0], r.protocol.parseHost)(v)
	}
	for i, addr := range addrs {
		first := slices.IndexFunc(addrs, func(other netip.Addr) bool { return other.BitLen() == addr.BitLen() })
		if addr.IsValid() && first < i {
			r.failf(v.parts[i].line, "source: %s and %s are of one family, and a route has only one source", addrs[first], addr)
		}
	}
	return addrs
}

// section is an [[interface]] as it was written.
type section struct {
	Interface
	keyFile string
	line    int
	lines   lines
}

func (r *reader) interfaceKeys(s *section) keys {
	return keys{
		"name":      text(r, &s.Name, parsePattern),
		"cost":      whole(r, &s.Cost, 1, r.protocol.maxCost),
		"type":      text(r, &s.Type, babel.ParseLinkType),
		"passive":   truth(r, &s.Passive),
		"accept":    list(r, &s.Accept, r.protocol.parseRule),
		"send":      list(r, &s.Send, r.protocol.parseRule),
		"neighbors": list(r, &s.Neighbors, r.protocol.parseNeighbor),
		"key-file":  text(r, &s.keyFile, r.path),
		"auth":      text(r, &s.Auth, hopcount.ParseAuth),
	}
}

// sections reads one [[interface]], or a list of inline tables, which to TOML is the same.
func (r *reader) sections(v value) (all []section) {
	tables := []value{v}
	if v.kind == unstable.Array {
		tables = v.parts
	}
	for _, table := range tables {
		if table.kind != unstable.ArrayTable && table.kind != unstable.InlineTable {
			r.failf(table.line, `an interface is a line [[interface]], in double brackets, and below it name = "eth0"`)
			continue
		}
		s := section{line: table.line}
		s.lines = r.table(table.parts, r.interfaceKeys(&s), r.topKeys(&Config{}, nil), "belongs above the first [[interface]]")
		all = append(all, s)
	}
	return all
}

// path takes a relative path from the config's folder, since a service has no folder of its own.
func (r *reader) path(word string) (string, error) {
	if word == "" || filepath.IsAbs(word) {
		return notEmpty(word)
	}
	return filepath.Join(filepath.Dir(r.file.Name), word), nil
}

func (r *reader) socketPath(word string) (string, error) {
	full, err := r.path(word)
	return full, cmp.Or(err, control.CheckPath(full))
}

// complete fills in the defaults, and checks what concerns several keys.
func (r *reader) complete(c *Config, sections []section) {
	if c.ID == "" {
		host, _ := os.Hostname()
		c.ID = cmp.Or(host, "router")
	}
	if c.lines["control"] == 0 {
		c.Control, c.ControlIsDefault = control.DefaultPath(), true
	}
	err := c.Complete()
	if err != nil {
		r.failf(cmp.Or(c.lines["timeout"], c.lines["period"]), "%w", err)
	}
	if c.lines["probe"] != 0 && !c.Protocol.HopCount.Measures {
		r.warnf(c.lines["probe"], "probe has no effect, since %s does not measure links", c.Protocol.Name)
	}
	const localTable = 255
	if c.Kernel.Table == localTable {
		r.failf(c.lines["table"], "table %d is the kernel's own, for the host's addresses; the main table is %d", localTable, kernel.MainTable)
	}
	if len(sections) == 0 {
		r.failf(0, `there is no interface to route on; add a line [[interface]], and below it name = "eth0"`)
	}
	for i, s := range sections {
		r.checkName(s, sections[:i])
		r.checkPolicy(s)
		r.dropZones(&s)
		r.readSigning(&s)
		c.Interfaces = append(c.Interfaces, s.Interface)
	}
}

// checkName refuses a section that no interface can reach, whose filters and keys would so be ignored.
func (r *reader) checkName(s section, earlier []section) {
	if s.Name == "" {
		r.failf(s.line, `this [[interface]] needs a name, as in name = "eth0"`)
		return
	}
	for _, e := range earlier {
		matches, _ := path.Match(e.Name, s.Name)
		// Only a star surely matches all that another pattern's wildcard does.
		sure := !strings.ContainsAny(s.Name, wildcards) || (!strings.ContainsAny(e.Name, `?[\`) && !strings.ContainsAny(s.Name, `[\`))
		if e.Name == s.Name || (matches && sure) {
			r.failf(s.lines["name"], "%s is never used, since %s on line %d matches first; put the narrower name above", display.Quote(s.Name), display.Quote(e.Name), e.lines["name"])
			return
		}
	}
}

func (r *reader) checkPolicy(s section) {
	for _, key := range []string{"cost", "type", "accept", "send", "neighbors", "key-file"} {
		if s.Passive && s.lines[key] != 0 {
			r.warnf(s.lines[key], "%s has no effect on a passive interface", key)
		}
	}
	r.checkFilter("accept", s.lines["accept"], s.Accept)
	r.checkFilter("send", s.lines["send"], s.Send)
}

// dropZones takes "fe80::2%wg0", as ping wants it, if the section is for just that interface.
func (r *reader) dropZones(s *section) {
	for i, addr := range s.Neighbors {
		if zone := addr.Zone(); zone != "" && s.Name != "" && zone != s.Name {
			r.failf(s.lines["neighbors"], "neighbors: %s is on %s, but this [[interface]] is for %s; leave out the zone, or give %[2]s an [[interface]] of its own",
				addr.WithZone(""), display.Quote(zone), display.Quote(s.Name))
		}
		s.Neighbors[i] = addr.WithZone("")
	}
}

func (r *reader) readSigning(s *section) {
	switch {
	case s.lines["auth"] != 0 && s.keyFile == "":
		r.failf(s.lines["auth"], "auth needs a key-file in the same [[interface]]")
	case s.Auth == hopcount.KeyedMD5 && !r.protocol.HopCount.Signs:
		r.failf(s.lines["auth"], "md5 is only for ripv2; %s always signs with %s", r.protocol.Name, hopcount.HMACSHA256)
	case s.keyFile != "":
		found, warnings, err := transport.ReadKeys(s.keyFile)
		s.Keys = found
		err = cmp.Or(err, s.Signing().Check())
		if err != nil {
			r.failf(s.lines["key-file"], "key-file: %w", err)
		}
		for _, warning := range warnings {
			if !slices.Contains(r.warnings, warning) { // Interfaces may share a file.
				r.warnings = append(r.warnings, warning)
			}
		}
	}
}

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

	"udprip/internal/daemon/control"
	"udprip/internal/daemon/kernel"
	"udprip/internal/display"
	"udprip/internal/hopcount"
	"udprip/internal/host"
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
	r := &reader{file: file}
	c := &Config{File: name, Protocol: protocols[0]}
	var sections []section
	c.lines = r.table(values, r.topKeys(c, &sections), r.interfaceKeys(&section{}), "belongs in an [[interface]]")
	if len(r.faults) == 0 { // A key that was not read would only cause more errors.
		r.complete(c, sections)
	}
	c.Warnings = r.warnings
	return c, r.err()
}

func (r *reader) topKeys(c *Config, sections *[]section) keys {
	seconds := func(into *time.Duration) func(value) {
		return scalar(r, into, "a number of seconds", parseSeconds, unstable.Integer, unstable.Float, unstable.String)
	}
	return keys{
		"protocol": text(r, &c.Protocol, ParseProtocol),
		"id":       text(r, &c.ID, notEmpty),
		"source": func(v value) {
			var source netip.Addr
			text(r, &source, parseHost)(v)
			c.Kernel.Sources = []netip.Addr{source}
		},
		"table":    whole(r, &c.Kernel.Table, 1, 1<<32-1),
		"announce": list(r, &c.Announce, parseAnnounced),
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
		"cost":      whole(r, &s.Cost, 1, protocols[0].maxCost),
		"passive":   truth(r, &s.Passive),
		"accept":    list(r, &s.Accept, host.ParseRule),
		"send":      list(r, &s.Send, host.ParseRule),
		"neighbors": list(r, &s.Neighbors, parseHost),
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
		r.readSigning(&s, c.Protocol)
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
	for _, key := range []string{"cost", "accept", "send", "neighbors", "key-file"} {
		if s.Passive && s.lines[key] != 0 {
			r.warnf(s.lines[key], "%s has no effect on a passive interface", key)
		}
	}
	r.checkFilter("accept", s.lines["accept"], s.Accept)
	r.checkFilter("send", s.lines["send"], s.Send)
}

func (r *reader) checkFilter(key string, line int, filter host.Filter) {
	allows := func(rule host.Rule) bool { return !rule.Refuses }
	if len(filter) > 0 && !slices.ContainsFunc(filter, allows) {
		r.warnf(line, `%s refuses everything, since what matches nothing is refused too; to allow the rest, end it with "0.0.0.0/0+"`, key)
	}
	for i, rule := range filter {
		first, matched := filter[:i].Match(rule.Prefix)
		if matched && (first.Within || !rule.Within) && first.Refuses != rule.Refuses {
			r.warnf(line, "%s: %s is never used, since %s matches first", key, rule, first)
		}
	}
}

func (r *reader) readSigning(s *section, protocol Protocol) {
	switch {
	case s.lines["auth"] != 0 && s.keyFile == "":
		r.failf(s.lines["auth"], "auth needs a key-file in the same [[interface]]")
	case s.Auth == hopcount.KeyedMD5 && !protocol.HopCount.Signs:
		r.failf(s.lines["auth"], "md5 is only for ripv2; %s always signs with %s", protocol.Name, hopcount.HMACSHA256)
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

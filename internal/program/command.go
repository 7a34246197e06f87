// Package program runs someone else's router. It is no sandbox: the program has all
// the rights of its user.
package program

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"
)

// Command is how the user starts a router. Its words may hold {ip}, {period} and {startup}.
type Command struct {
	Words []string
	// Dir is where it runs, or empty for here.
	Dir string
}

// Style is what is appended to a Command to give it its three arguments.
type Style []string

// Styles returns those to try, the usual one first. A command with a placeholder needs none.
func (c Command) Styles() []Style {
	hasPlaceholder := func(word string) bool {
		return strings.Contains(word, "{ip}") || strings.Contains(word, "{period}") || strings.Contains(word, "{startup}")
	}
	if slices.ContainsFunc(c.Words, hasPlaceholder) {
		return []Style{nil}
	}
	styles := []Style{{"{ip}", "{period}", "{startup}"}}
	for _, flag := range []string{"--startup-commands", "--startup-command", "--startup"} {
		styles = append(styles, Style{"--addr", "{ip}", "--update-period", "{period}", flag, "{startup}"})
	}
	return styles
}

func (s Style) String() string {
	switch {
	case s == nil:
		return "as given"
	case s[0] == "{ip}":
		return "by position"
	}
	return fmt.Sprintf("by %s, %s and %s", s[0], s[2], s[4])
}

// Place is what a router is started with. A port is never passed, since many take none.
type Place struct {
	Addr    netip.Addr
	Period  time.Duration
	Startup string
}

// With returns the command with its arguments filled in. A whole period has no point,
// since many routers read it as an integer.
func (c Command) With(style Style, at Place) Command {
	fill := strings.NewReplacer("{ip}", at.Addr.String(), "{period}", fmt.Sprint(at.Period.Seconds()), "{startup}", at.Startup)
	c.Words = slices.Concat(c.Words, style)
	for i, word := range c.Words {
		c.Words[i] = fill.Replace(word)
	}
	return c
}

// String can be pasted into a POSIX shell.
func (c Command) String() string {
	quoted := make([]string, len(c.Words))
	for i, word := range c.Words {
		quoted[i] = Quote(word)
	}
	return strings.Join(quoted, " ")
}

// Quote makes one word of a POSIX shell.
func Quote(word string) string {
	const safe = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./:=,+@"
	if word != "" && strings.Trim(word, safe) == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

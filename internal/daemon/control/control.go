// Package control carries the shell's commands to a running daemon, over a Unix socket.
//
// A connection serves one command. The client sends a request as a line of JSON. Each
// line of the answer begins with a tag, and the last one is the tag done.
package control

import (
	"fmt"
	"os"
	"strings"
)

// UsualPath is the socket of the daemon that keeps the host's own routes.
const UsualPath = "/run/udprip/control"

const (
	tagOutput = '>'
	tagFailed = '!'
	// tagRefused is for what the caller can put right: a wrong command or a bad file.
	tagRefused = '?'
	tagDone    = '.'
)

type request struct {
	Command string `json:"command"`
	// Namespace, if set, is the only network namespace whose daemon may answer.
	Namespace string `json:"namespace,omitempty"`
}

// Refusal is an error that the caller can put right: a wrong command or a bad file.
type Refusal struct{ Err error }

func (r Refusal) Error() string { return r.Err.Error() }

func (r Refusal) Unwrap() error { return r.Err }

// DefaultPath is UsualPath, with a suffix in another network namespace than the host's.
// Namespaces share the file system, and each may have a daemon.
func DefaultPath() string {
	// Each namespace has its own such file. Unlike /proc/1/ns/net, anyone may look at it.
	own, ownErr := os.Stat("/proc/self/net/dev")
	host, hostErr := os.Stat("/proc/1/net/dev")
	if ownErr != nil || hostErr != nil || os.SameFile(own, host) {
		return UsualPath
	}
	return UsualPath + "-" + ownNamespace()
}

// ownNamespace returns the number of our network namespace, if there is one.
func ownNamespace() string {
	link, _ := os.Readlink("/proc/self/ns/net")
	return strings.Trim(link, "net:[]")
}

// CheckPath refuses a path that is too long for a socket.
func CheckPath(path string) error {
	const longest = 107
	if len(path) > longest {
		return fmt.Errorf("the path has %d bytes, and a socket's may have %d", len(path), longest)
	}
	return nil
}

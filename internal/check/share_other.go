//go:build !unix

package check

import "syscall"

func sharePort(string, string, syscall.RawConn) error { return nil }

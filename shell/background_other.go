//go:build !unix

package shell

func inBackground() bool { return false }

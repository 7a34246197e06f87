//go:build !linux

package lab

func addressSpace() uint64 { return 0 }

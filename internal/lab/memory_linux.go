package lab

import "golang.org/x/sys/unix"

// addressSpace is what `ulimit -v` allows.
func addressSpace() uint64 {
	var limit unix.Rlimit
	_ = unix.Getrlimit(unix.RLIMIT_AS, &limit) // A failure leaves zero, for no limit.
	return limit.Cur
}

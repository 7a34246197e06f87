//go:build !linux

package main

import "errors"

func (*daemonOptions) run() error {
	return failure{errors.New("the daemon needs Linux; `router lab` runs whole networks on any system")}
}

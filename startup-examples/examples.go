// Package examples embeds the example networks, so that the lab finds them anywhere.
package examples

import "embed"

// Networks has a folder of startup files for each network.
//
//go:embed */127.*.txt
var Networks embed.FS

package main

import (
	"bufio"
	"bytes"
	"io"

	"github.com/chzyer/readline"
)

// enterTypesNext has Enter on an untouched line type "next" at the prompt, while wanted
// says so. The shell itself skips empty lines. Call it before the shell runs.
func enterTypesNext(wanted func() bool) {
	readline.Stdin = io.NopCloser(&nextOnEnter{keys: bufio.NewReader(readline.Stdin), wanted: wanted})
}

type nextOnEnter struct {
	keys    io.ByteReader
	wanted  func() bool
	typed   bytes.Buffer
	touched bool
}

func (r *nextOnEnter) Read(p []byte) (int, error) {
	if r.typed.Len() == 0 {
		key, err := r.keys.ReadByte()
		if err != nil {
			return 0, err
		}
		enter := key == readline.CharEnter || key == readline.CharCtrlJ
		if enter && !r.touched && r.wanted() {
			r.typed.WriteString("next")
		}
		r.typed.WriteByte(key)
		r.touched = !enter && key != readline.CharInterrupt
	}
	return r.typed.Read(p)
}

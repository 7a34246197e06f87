package topology

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	. "udprip/internal/testkit"
	"udprip/internal/textfile"
)

// files maps names to texts. In both, and in results, @n stands for 127.0.1.n.
type files map[string]string

func (f files) load() (*Topology, error) {
	long := strings.NewReplacer("@", "127.0.1.")
	folder := fstest.MapFS{}
	for name, text := range f {
		folder[long.Replace(name)] = &fstest.MapFile{Data: []byte(long.Replace(text))}
	}
	return (&source{File: textfile.File{Name: "net"}, folder: folder}).interpret(folderFormats)
}

func (f files) read() (network, notes string, err error) {
	short := strings.NewReplacer("127.0.1.", "@", "net: ", "")
	topology, err := f.load()
	if err != nil {
		return "", "", err
	}
	_, notes, _ = strings.Cut(strings.Join(topology.Notes, "\n"), "; ")
	notes = strings.TrimLeft(strings.TrimPrefix(notes, "weights from the add lines"), "; \n")
	return short.Replace(describe(topology)), short.Replace(notes), nil
}

func TestWhoGetsWhichFile(t *testing.T) {
	const pair = "@1(@2=3) @2(@1=4)"
	for name, c := range map[string]struct {
		folder         files
		network, notes string
	}{
		"numbers": {
			files{"1.txt": "add @2 3", "startup_r02.sh": "#!/usr/bin/router\nadd @1 4"},
			pair, "1.txt starts @1; startup_r02.sh starts @2",
		},
		"numbers in another block": {
			files{"r1": "add 10.0.0.2 3", "r2": "add 10.0.0.1 4"},
			"10.0.0.1(10.0.0.2=3) 10.0.0.2(10.0.0.1=4)", "r1 starts 10.0.0.1; r2 starts 10.0.0.2",
		},
		"an empty file among its like": {
			files{"r1.cfg": "add @2 3", "r2.cfg": "add @1 4", "r3.cfg": "", "todo4.txt": ""},
			pair + " @3()", "r1.cfg starts @1; r2.cfg starts @2; r3.cfg starts @3; skipped todo4.txt",
		},
		"scripts and notes": {
			files{
				"1.txt": "add @2 3", "2.txt": "add @1 4", "2.txt~": "add @1 9", "logs/3.txt": "add @1 1",
				"notes1.txt": "add more tests", "README.md": "Type\n\n    add @2 3\n\nand wait.", "tp2.pdf": "%PDF\x00",
				"make.sh": "#!/bin/sh\ncat >f <<E\nadd @1 1\nadd @2 1\nE", "start-@1.sh": "./router @1 2",
			},
			pair, "1.txt starts @1; 2.txt starts @2; skipped README.md, make.sh, notes1.txt, start-@1.sh, tp2.pdf\n" +
				"skipped start-@1.sh, which is not a startup file",
		},
		"addresses beside notes": {files{"@1.txt": "add @2 3", "@2.txt": "add @1 4", "notes1.txt": "Go on."}, pair, "skipped notes1.txt"},
		"many numbers": {
			files{"1.txt": "add @2 3", "2.txt": "add @1 4", "3.txt": "", "4.txt": "", "5.txt": ""},
			pair + " @3() @4() @5()", "1.txt starts @1; 2.txt starts @2; 3.txt starts @3; 2 more by number",
		},
		"no links at all": {files{"@1.txt": "# later", "@2.txt": ""}, "@1() @2()", ""},
		"addresses beside other startup files": {
			files{"@1.txt": "add @2 3", "notes1.txt": "add @5 1", "2.txt": "add @1 4", "hub.txt": "add @1 x"},
			"@1(@2=3) @2()", "left out 2.txt, hub.txt, notes1.txt: beside files named for an address, only those count\n" +
				"@2 has no startup file, so it has no links",
		},
		"a hub": {
			files{"center": "add @1 2\nadd @2 3", "leaf": "add @7 5"},
			"@1(@7=5) @2(@7=5) @7(@1=2 @2=3)", "leaf starts @1, @2; center starts @7",
		},
		"one file without a number": {
			files{"first.txt": "add @2 3", "startup2.txt": "add @1 4"},
			pair, "first.txt starts @1; startup2.txt starts @2",
		},
		"a line, which only mutual links decide": {
			files{"tp2-a1": "add @2 1", "b": "add @1 2\nadd @3 3", "c": "add @2 4\nadd @4 5", "d300": "add @3 6"},
			"@1(@2=1) @2(@1=2 @3=3) @3(@2=4 @4=5) @4(@3=6)", "tp2-a1 starts @1; b starts @2; c starts @3; d300 starts @4",
		},
		"files that say the same": {
			files{"east": "add @2 1", "mid": "add @1 2\nadd @3 3", "west": "add @2 1"},
			"@1(@2=1) @2(@1=2 @3=3) @3(@2=1)", "east = west starts @1, @3; mid starts @2",
		},
		"a spare file": {
			files{"1.txt": "add @2 3", "2.txt": "add @1 4", "old.txt": "add @2 9"},
			pair, "1.txt starts @1; 2.txt starts @2\nleft out old.txt: every router has another file",
		},
	} {
		t.Run(name, func(t *testing.T) {
			network, notes, err := c.folder.read()
			Must(t, err)
			Equal(t, network, c.network)
			Equal(t, notes, c.notes)
		})
	}
}

func TestAnUnclearFolderIsRefused(t *testing.T) {
	for want, folder := range map[string]files{
		"the file of 127.0.1.1 could be east or west":    {"east": "add @2 1", "mid": "add @1 2\nadd @3 3", "west": "add @2 7"},
		"do not tell which router starts with hub.txt":   {"hub.txt": "add @1 1"},
		"do not tell which router starts with stray.txt": {"1.txt": "add @2 1", "stray.txt": "add @5 1"},
		"a1.txt is the startup file of 127.0.1.1":        {"a1.txt": "add @2 1", "b1.txt": "add @2 1"},
		"gives this file to 127.0.1.1, but it adds":      {"0.txt": "add @2 1", "1.txt": "add @1 1"},
		"no file in this folder is a router's":           {"README": "Hello.", "tests/1.txt": "add @2 1"},
		`2.txt:1: unknown command "hello"`:               {"r1": "add @2 1", "2.txt": "hello"},
		`r2.cfg:1: unknown command "hello"`:              {"r1.cfg": "add @2 1", "r2.cfg": "hello"},
		`spoke:1: unknown command "ad"`:                  {"hub": "add @2 1", "spoke": "ad @1 1"},
		`hub:2: "add" needs a weight`:                    {"hub": "add @2 1\nadd @3", "spoke": "add @1 1"},
	} {
		_, _, err := folder.read()
		Fails(t, err, want)
	}
}

func TestTheSearchForOwnersEnds(t *testing.T) {
	folder := files{"hub": ""}
	for i := range 26 {
		folder["hub"] += fmt.Sprintf("add @%d 1\n", i+1)
		folder[fmt.Sprintf("spoke-%c", 'a'+i)] = fmt.Sprintf("add @99 %d", i+1)
	}
	_, _, err := folder.read()
	Fails(t, err, "the file of 127.0.1.1 could be spoke-a or spoke-b or")
}

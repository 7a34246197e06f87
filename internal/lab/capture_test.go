package lab

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"udprip/internal/fabric"
	. "udprip/internal/testkit"
	"udprip/internal/words"
)

// captured runs commands, among which "capture" starts one, and returns the file as it is after the last.
func captured(t *testing.T, commands string) string {
	b := open(t, "ring:4", Config{Protocol: LinkState{}, Sim: &fabric.Fault{Loss: 0.2}})
	defer b.Close()
	path := filepath.Join(t.TempDir(), "run.pcapng")
	for command := range strings.SplitSeq(strings.Replace(commands, "capture", "capture "+words.Quote(path), 1), ";") {
		b.run("%s", command)
	}
	data, err := os.ReadFile(path)
	Must(t, err)
	return string(data)
}

// packetsOf leaves out the other blocks.
func packetsOf(file string) (packets []string) {
	for len(file) > 0 {
		size := int(file[4]) | int(file[5])<<8 | int(file[6])<<16
		if file[0] == 6 {
			packets = append(packets, file[:size])
		}
		file = file[size:]
	}
	return packets
}

func TestBackTakesDatagramsOutOfTheCapture(t *testing.T) {
	for undone, straight := range map[string]string{
		"sleep 1;capture;sleep 1;kill r2;sleep 5;back 2":         "sleep 1;capture;sleep 1",
		"capture;sleep 1;cut r1 r2;sleep 5;back 2;step;sleep 2":  "capture;sleep 1;step;sleep 2",
		"sleep 1;sleep 3;capture;sleep 1;back 2;kill r3;sleep 2": "sleep 1;capture;kill r3;sleep 2",
	} {
		file := captured(t, undone)
		got, want := packetsOf(file), packetsOf(captured(t, straight))
		Equal(t, len(got), len(want))
		Equal(t, len(got) > 0 && strings.Join(got, "") == strings.Join(want, ""), true)
		Contains(t, file, "\x7f\x00\x01\x04r4\x00")
	}
}

func TestACaptureNamesNewRoutersAndLosses(t *testing.T) {
	file := captured(t, "capture;sleep 1;new Zürich;weight r1 Zürich 2;cut r1 r2;kill r4;sleep 3")
	Contains(t, file, "\x7f\x00\x01\x05Zürich\x00", "lost: the link is cut", "lost: the link is lossy", "lost: the receiver is not running")
}

func TestACaptureOnSocketsGrowsBetweenCommands(t *testing.T) {
	b := open(t, "line:2", Config{Protocol: Vector{}, Port: FreePort(t)})
	defer b.Close()
	path := filepath.Join(t.TempDir(), "run.pcapng")
	b.run("capture %s", words.Quote(path))
	Eventually(t, "a periodic update in the file", func() bool {
		data, _ := os.ReadFile(path)
		return bytes.Contains(data, []byte(`"type":"update"`))
	})
	b.run("capture off")
	data, err := os.ReadFile(path)
	Must(t, err)
	Contains(t, b.out.String(), fmt.Sprintf("run.pcapng holds %d datagram", len(packetsOf(string(data)))))
}

func TestCaptureSaysWhatIsWrong(t *testing.T) {
	b, dir := simulatedLine(t, Vector{}), t.TempDir()
	file := func(name string) string { return words.Quote(filepath.Join(dir, name)) }
	_, err := b.Commands().Parse("capture links.txt")
	Fails(t, err, "does not end in .pcapng")
	_, err = b.PageCommands().Parse("capture run.pcapng")
	Fails(t, err, "unknown command")
	Fails(t, b.try("capture off"), "no capture is running")
	Fails(t, b.try("capture %s", file("missing/run.pcapng")), "cannot capture", "missing")
	b.run("capture %s", file("run.pcapng"))
	Fails(t, b.try("capture %s", file("other.pcapng")), "run.pcapng is still running")

	Must(t, b.recording.Close()) // As a full disk does, this fails the next write.
	Fails(t, b.try("sleep 2"), "the capture has stopped early", "run.pcapng")
	b.run("sleep 2")
}

func TestACaptureFromTheStartHasEveryDatagram(t *testing.T) {
	b, path := simulatedLine(t, Vector{}), filepath.Join(t.TempDir(), "run.pcapng")
	b.run("weight r1 r2 3")
	b.run("capture %s", words.Quote(path))
	b.run("sleep 2")
	b.run("capture off")
	Contains(t, b.out.String(), fmt.Sprintf("holds %d datagrams", b.tally.messages))
	b.run("back 2")
	Fails(t, b.try("back"), "nothing to undo")
}

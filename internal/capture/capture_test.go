package capture

import (
	"bytes"
	"encoding/hex"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	. "udprip/internal/testkit"
)

var (
	here  = netip.MustParseAddrPort("10.0.0.1:520")
	there = netip.MustParseAddrPort("10.0.0.2:55151")
)

func TestChecksumIsThatOfRFC1071(t *testing.T) {
	Equal(t, checksum(0, []byte{0x00, 0x01, 0xf2, 0x03, 0xf4, 0xf5, 0xf6, 0xf7}), ^uint16(0xddf2))
}

func TestAPacketHasItsHeaders(t *testing.T) {
	Equal(t, hex.EncodeToString(appendPacket(nil, here, there, []byte("abc"))), "4500001f00004000401126cc0a0000010a000002"+"0208d76f000b4dfb"+"616263")
}

func TestAChecksumOfZeroIsWrittenAsAllOnes(t *testing.T) {
	cancelling := appendPacket(nil, here, there, []byte{0, 0})[26:28]
	Equal(t, hex.EncodeToString(appendPacket(nil, here, there, cancelling)[26:28]), "ffff")
}

func create(t *testing.T, datagrams ...string) (*File, string) {
	path := filepath.Join(t.TempDir(), "test.pcapng")
	f, err := Create(path)
	Must(t, err)
	f.Name(here.Addr(), "Zürich")
	for i, data := range datagrams {
		f.Add(Datagram{At: time.Unix(946684800, int64(i)), From: here, To: there, Data: []byte(data), Comment: data[:min(len(data), 3)]})
	}
	return f, path
}

func content(t *testing.T, path string) []byte {
	data, err := os.ReadFile(path)
	Must(t, err)
	return data
}

func TestKeepGivesTheFileAsItWas(t *testing.T) {
	large := string(bytes.Repeat([]byte{'x'}, mostData))
	long, longPath := create(t, "a", large, large, "bc", large)
	short, shortPath := create(t, "a", large, large)
	long.Keep(3)
	Equal(t, long.Count(), 3)
	Must(t, long.Close())
	Must(t, short.Close())
	Equal(t, bytes.Equal(content(t, longPath), content(t, shortPath)), true)
}

func TestWhatCannotBeWrittenIsAnError(t *testing.T) {
	f, _ := create(t, string(make([]byte, mostData+1)))
	Fails(t, f.Close(), "65508 bytes")
	_, err := Create(t.TempDir())
	Fails(t, err, "not a plain file")
}

func TestWiresharkReadsIt(t *testing.T) {
	_, missing := exec.LookPath("tshark")
	Need(t, missing == nil, "tshark")
	f, path := create(t, "", "odd", "even", "abc"+string(bytes.Repeat([]byte{0xFF}, mostData-3)))
	Must(t, f.Close())
	out, err := exec.Command("tshark", "-r", path, "-N", "n", "-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE", "-T", "fields", "-E", "separator=,",
		"-e", "frame.time_epoch", "-e", "ip.src_host", "-e", "udp.length", "-e", "ip.checksum.status", "-e", "udp.checksum.status", "-e", "frame.comment").Output()
	Must(t, err)
	Equal(t, string(out), `946684800.000000000,Zürich,8,1,1,
946684800.000000001,Zürich,11,1,1,odd
946684800.000000002,Zürich,12,1,1,eve
946684800.000000003,Zürich,65515,1,1,abc
`)
}

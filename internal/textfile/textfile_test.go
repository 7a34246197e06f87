package textfile

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	. "udprip/internal/testkit"
)

func TestEveryWayToSaveGivesTheSameText(t *testing.T) {
	const text = "café\n\n“b”\n"
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, ending := range []string{"\n", "\r\n", "\r"} {
			for _, last := range []string{"", ending} {
				saved, err := e.NewEncoder().String(strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", ending) + last)
				Must(t, err)
				file, err := Decode("f", strings.NewReader(saved))
				Must(t, err)
				Equal(t, file.Text, text)
			}
		}
	}
}

func TestAStrayByteLeavesTheUTF8AroundItAlone(t *testing.T) {
	file, err := Decode("f", strings.NewReader("café ol\xe9"))
	Must(t, err)
	Equal(t, file, File{Name: "f", Text: "café olé\n", FirstGuess: 1})
}

func TestWhatIsNoTextFileIsRefused(t *testing.T) {
	_, err := Decode("f", strings.NewReader("ok\nPK\x03\x04\x00\x00"))
	Fails(t, err, "f:2: this is not a text file")
	_, err = Decode("f", strings.NewReader(strings.Repeat("x", MaxFile+1)))
	Fails(t, err, "f: the file is larger than 16 MiB")
	_, err = Read("missing.txt")
	Fails(t, err, "missing.txt: ")
}

func TestALongLineIsSkippedAndReadingGoesOn(t *testing.T) {
	r := NewReader(strings.NewReader(strings.Repeat("x", MaxLine+1) + "\nnext"))
	_, err := r.Line()
	Equal(t, errors.Is(err, ErrLongLine), true)
	line, err := r.Line()
	Must(t, err)
	Equal(t, line, "next")
}

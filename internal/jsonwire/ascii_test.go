package jsonwire

import (
	"bytes"
	"strings"
	"testing"

	. "udprip/internal/testkit"
)

func FuzzPrintableKeepsTheMeaning(f *testing.F) {
	for _, seed := range []string{"", " plain text ~ of some length", "01234\x7f6789", "0123456\x1f89", "12345678é", "😀\ufffd\uffff", "\xff2345678"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		Equal(t, IsPrintable([]byte(text)), !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }))
		quoted := AppendString(nil, text)
		printable := AppendPrintable(nil, quoted)
		Equal(t, IsPrintable(printable) && bytes.Equal(Unquote(printable), Unquote(quoted)), true)
	})
}

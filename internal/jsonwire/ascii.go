package jsonwire

import (
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"
)

// IsPrintable reports whether text has only the bytes from space to tilde.
func IsPrintable(text []byte) bool {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	for ; len(text) >= 8; text = text[8:] {
		word := binary.LittleEndian.Uint64(text)
		belowSpace, aboveTilde := word-ones*' ', word+ones
		if (word|belowSpace|aboveTilde)&tops != 0 {
			return false
		}
	}
	for _, c := range text {
		if c < ' ' || c > '~' {
			return false
		}
	}
	return true
}

// AppendPrintable appends valid JSON in printable ASCII, with the same meaning.
// Only strings can hold other characters, and only white space control bytes.
func AppendPrintable(b, text []byte) []byte {
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		text = text[size:]
		switch high, low := utf16.EncodeRune(r); {
		case r < ' ':
			b = append(b, ' ')
		case r <= '~':
			b = append(b, byte(r))
		case high != utf8.RuneError:
			b = appendEscape(appendEscape(b, high), low)
		default:
			b = appendEscape(b, r)
		}
	}
	return b
}

func appendEscape(b []byte, r rune) []byte {
	const hex = "0123456789abcdef"
	return append(b, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
}

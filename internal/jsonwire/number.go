package jsonwire

import "strconv"

// AppendNumber is strconv.AppendUint, but quicker for the short numbers that
// most costs and serials are.
func AppendNumber(b []byte, n uint32) []byte {
	digit := func(n uint32) byte { return '0' + byte(n%10) }
	switch {
	case n < 10:
		return append(b, digit(n))
	case n < 100:
		return append(b, digit(n/10), digit(n))
	case n < 1000:
		return append(b, digit(n/100), digit(n/10), digit(n))
	case n < 10_000:
		return append(b, digit(n/1000), digit(n/100), digit(n/10), digit(n))
	}
	return strconv.AppendUint(b, uint64(n), 10)
}

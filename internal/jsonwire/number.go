package jsonwire

// AppendNumber is strconv.AppendUint in base 10, without its detour through a
// buffer.
func AppendNumber(b []byte, n uint32) []byte {
	digit := func(n uint32) byte { return '0' + byte(n%10) }
	switch {
	case n < 10:
		return append(b, digit(n))
	case n < 100:
		return append(b, digit(n/10), digit(n))
	case n < 1000:
		return append(b, digit(n/100), digit(n/10), digit(n))
	case n >= 10_000:
		b, n = AppendNumber(b, n/10_000), n%10_000
	}
	return append(b, digit(n/1000), digit(n/100), digit(n/10), digit(n))
}

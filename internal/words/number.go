package words

import (
	"fmt"
	"regexp"
	"strconv"

	"udprip/internal/display"
)

var decimal = regexp.MustCompile(`^\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?$`)

// Decimal reads a number from zero up, written in decimal.
func Decimal(word string) (float64, bool) {
	number, err := strconv.ParseFloat(word, 64)
	return number, err == nil && decimal.MatchString(word)
}

// Port reads a port number.
func Port(word string) (uint16, error) {
	port, err := strconv.ParseUint(word, 10, 16)
	if err != nil || port == 0 {
		return 0, fmt.Errorf("%s is not a port from 1 to 65535", display.Quote(word))
	}
	return uint16(port), nil
}

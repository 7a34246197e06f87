package words

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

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

// Share reads a part of the whole, as 0.1 or 10%.
func Share(word string) (float64, error) {
	number, percent := strings.CutSuffix(word, "%")
	value, ok := Decimal(number)
	if percent {
		value /= 100
	}
	if !ok || value > 1 {
		return 0, fmt.Errorf("%s is not a share from 0 to 1, such as 0.1 or 10%%", display.Quote(word))
	}
	return value, nil
}

// OneOf returns a reader of one of the choices, in any case.
func OneOf(choices []string) func(string) (string, error) {
	return func(word string) (string, error) {
		if i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, word) }); i >= 0 {
			return choices[i], nil
		}
		return "", fmt.Errorf("%s is not %s", display.Quote(word), strings.Join(choices, " or "))
	}
}

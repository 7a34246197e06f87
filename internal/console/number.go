package console

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"udprip/internal/display"
	"udprip/internal/node"
	"udprip/internal/words"
)

// Scale is the fixed-point form of costs.
type Scale struct {
	// Decimals is how many digits a cost has after the point.
	Decimals int
	// Max is the highest weight.
	Max node.Cost
}

// DecimalsOf returns how many digits a number has after the point.
func DecimalsOf(number float64) int {
	_, fraction, _ := strings.Cut(strconv.FormatFloat(number, 'f', -1, 64), ".")
	return len(fraction)
}

// Units converts a number to the nearest Cost.
func (s Scale) Units(number float64) node.Cost {
	return node.Cost(math.Round(min(number*math.Pow10(s.Decimals), math.MaxInt64/2)))
}

// Parse reads a weight, and refuses one that would have to be rounded.
func (s Scale) Parse(word string) (node.Cost, error) {
	number, ok := words.Decimal(word)
	weight := s.Units(number)
	switch {
	case ok && DecimalsOf(number) <= s.Decimals && weight >= 1 && weight <= s.Max:
		return weight, nil
	case s.Decimals == 0:
		return 0, fmt.Errorf("the weight %s is not a whole number from 1 to %d", display.Quote(word), s.Max)
	}
	return 0, fmt.Errorf("the weight %s is not a number from %s to %s with at most %s",
		display.Quote(word), s.Format(1), s.Format(s.Max), display.Count(s.Decimals, "decimal"))
}

// Format writes a cost without trailing zeros.
func (s Scale) Format(cost node.Cost) string {
	return strconv.FormatFloat(float64(cost)/math.Pow10(s.Decimals), 'f', -1, 64)
}

// ParseSeconds reads a time in seconds, or with a unit as in 250ms.
func ParseSeconds(word string) (time.Duration, error) {
	const year = 365 * 24 * time.Hour
	d, err := time.ParseDuration(word)
	if seconds, ok := words.Decimal(word); ok && seconds <= year.Seconds() {
		d, err = time.Duration(math.Round(seconds*float64(time.Second))), nil
	}
	if err != nil || d < 0 || d > year {
		return 0, fmt.Errorf("%s is not a number of seconds such as 2 or 0.5", display.Quote(word))
	}
	return d, nil
}

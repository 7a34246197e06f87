package topology

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"udprip/internal/display"
	"udprip/internal/words"
)

// parseDecimal reads a number from zero up, with a point or a comma.
func parseDecimal(word string) (float64, bool) {
	if word == "" || word[0] > '9' {
		return 0, false
	}
	if len(word) < 10 && isWhole(word) {
		number, _ := strconv.Atoi(word)
		return float64(number), true
	}
	word = strings.Replace(word, ",", ".", 1)
	if whole, fraction, _ := strings.Cut(word, "."); isWhole(whole) && (fraction == "" || isWhole(fraction)) {
		number, err := strconv.ParseFloat(word, 64) // The usual form is worth sparing a regular expression.
		return number, err == nil
	}
	return words.Decimal(word)
}

// weightCells reads the weights of one file, in which a mark must not mean decimals
// here and thousands there.
type weightCells struct{ decimalComma, groupedByPoint string }

func (w *weightCells) parse(word string) (float64, error) {
	number, ok := parseDecimal(word)
	switch {
	case word == "":
		return 0, errors.New("a weight is missing: its cell is empty")
	case !ok || number == 0:
		return 0, fmt.Errorf("the weight %s is not a number above 0", display.Quote(word))
	case mayBeThousands(word, ','):
		return 0, fmt.Errorf("the comma in %q may mark decimals or thousands; write a point, or nothing", word)
	case mayBeThousands(word, '.'):
		w.groupedByPoint = word
	case strings.IndexByte(word, ',') >= 0:
		w.decimalComma = word
	}
	if w.decimalComma != "" && w.groupedByPoint != "" {
		return 0, fmt.Errorf("beside %q, the point in %q may mark decimals or thousands; write a comma, or nothing", w.decimalComma, w.groupedByPoint)
	}
	return number, nil
}

func mayBeThousands(word string, mark byte) bool {
	at := len(word) - len(",000")
	return at >= 1 && at <= 3 && word[at] == mark && word[0] != '0' && isWhole(word[:at]) && isWhole(word[at+1:])
}

package kernel

import (
	"testing"

	. "udprip/internal/testkit"
)

func TestOriginsAreNamedAsInIPRoute(t *testing.T) {
	for word, want := range map[string][]Origin{"static": {3, 4}, "boot": {3}, "4": {4}, "bgp": {186}, "255": {255}} {
		got, err := ParseOrigins(word)
		Must(t, err)
		Equal(t, got, want)
	}
	for _, word := range []string{"", "statik", "0", "256", "-1"} {
		_, err := ParseOrigins(word)
		Fails(t, err, "is not a route protocol", "static")
	}
	_, err := ParseOrigins("151")
	Fails(t, err, "own routes")
}

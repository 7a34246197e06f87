package babel_test

import (
	"testing"
	"time"
)

func TestAnIHUBringsANewcomerUpUntilItsHelloIsDue(t *testing.T) {
	for interval, due := range map[uint16]time.Duration{100: 8 * second, 3000: 30 * second} {
		g := newRig(t, wired)
		a := g.stranger(1, "a")
		a.say(ihu(50, interval))
		for range due/second - 1 {
			g.run(second)
			a.say(ihu(50, interval))
			a.costs(50)
		}
		g.run(second)
		a.say(ihu(50, interval))
		a.costs(infinity)
	}
}

func TestAnAcknowledgmentBringsANewcomerUpUntilItsIHUIsDue(t *testing.T) {
	g := newRig(t, wired)
	a, ack := g.stranger(1, "a"), tlv(3, u16(1))
	a.whisper(ack)
	for range 13 {
		a.costs(96)
		g.run(second)
		a.say(a.hello())
	}
	g.run(second)
	a.costs(infinity)
	a.whisper(ack)
	a.costs(infinity)
}

func TestAnAcknowledgmentDoesNotOverruleAnIHU(t *testing.T) {
	a := newRig(t, wired).stranger(1, "a")
	a.say(a.hello(), ihu(500, 1200))
	a.whisper(tlv(3, u16(1)))
	a.costs(500)
}

func TestANewcomerThatSaysFarewellIsDown(t *testing.T) {
	g := newRig(t, wired)
	a := g.stranger(1, "a")
	a.say(hello(0, 1, 1), ihu(96, 1200))
	g.run(second)
	a.costs(infinity)
}

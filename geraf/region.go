package geraf

import (
	"math"

	"omrsim/omrcore"
)

// region gives the slot, from 0, in which a node answers an RTS. The part of the sender's range
// that is nearer to the sink is cut into equal areas by arcs around the sink.
func (c *Config) region(here, sender, sink omrcore.Position) (slot int, advances bool) {
	ownM, sendersM := distanceM(here, sink), distanceM(sender, sink)
	if ownM >= sendersM {
		return 0, false
	}
	if whole := overlap(c.RangeM, sendersM, sendersM); whole > 0 {
		ahead := overlap(c.RangeM, ownM, sendersM) / whole
		slot = min(int(ahead*float64(c.Regions)), c.Regions-1)
	}
	return slot + c.sinkSlots(sender, sink), true
}

func (c *Config) lastSlot(sender, sink omrcore.Position) int {
	return c.Regions - 1 + c.sinkSlots(sender, sink)
}

// sinkSlots is 1 if the sink is in range. It then has the first slot to itself.
func (c *Config) sinkSlots(sender, sink omrcore.Position) int {
	if distanceM(sender, sink) <= c.RangeM {
		return 1
	}
	return 0
}

func distanceM(a, b omrcore.Position) float64 {
	return math.Hypot(float64(a.XCm)-float64(b.XCm), float64(a.YCm)-float64(b.YCm)) / 100
}

// overlap is the area that discs with radii r and s share when their centres are d apart.
func overlap(r, s, d float64) float64 {
	switch {
	case d >= r+s:
		return 0
	case d <= math.Abs(r-s):
		return math.Pi * min(r, s) * min(r, s)
	}
	halfChord := math.Sqrt((r+s-d)*(d+r-s)*(d-r+s)*(d+r+s)) / (2 * d)
	toChord := (d*d + r*r - s*s) / (2 * d)
	return r*r*math.Atan2(halfChord, toChord) + s*s*math.Atan2(halfChord, d-toChord) - d*halfChord
}

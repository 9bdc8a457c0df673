package ofdmphy

import (
	"math"
	"time"
)

// field is what one look at the signals tells of a part of a frame.
type field struct {
	signals []Signal
	draws   Draws
	// copies holds those of which each symbol falls at least partly into its FFT window.
	copies           window
	firstArrival, to time.Duration

	strongest      *Signal // nil if no copy carries the field
	powerW, noiseW float64 // noise includes interference
	// name is a hash of all that decides the channel.
	name uint64
}

// survey takes from and to from the group's first arrival.
func (f *Fading) survey(signals []Signal, g Group, from, to time.Duration, draws Draws) field {
	first, end := g.FirstArrival, g.FirstArrival+to
	v := field{
		signals: signals, draws: draws, firstArrival: first, to: to, noiseW: f.receiver.NoiseW,
		// Not every host knows yet of a copy that is still to come.
		copies: window{g.Packet, first - f.links.body, min(first+f.links.prefix+f.links.body, end-1)},
	}
	var strongest *Signal
	alone, powerW, name := true, 0.0, uint64(0)
	for i := range signals {
		c := &signals[i]
		if !v.carriedBy(c) {
			alone = alone && (c.Start >= end || c.End <= first+from)
			continue
		}
		powerW += c.PowerW
		name += scrambled(scrambled(c.Tag^math.Float64bits(c.PowerW)) + uint64(c.Start-first))
		if c.outdoes(strongest) {
			strongest = c
		}
	}
	v.strongest, v.powerW, v.name = strongest, powerW, draws.At(name)
	if !alone {
		v.noiseW += peakPowerW(signals, first+from, end, v.copies)
	}
	return v
}

// carriedBy looks no further than the field's end, as not every host knows of a cut after that.
func (f *field) carriedBy(c *Signal) bool {
	return f.copies.holds(c) && c.End >= min(f.firstArrival, c.Start)+f.to
}

func scrambled(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	return x ^ x>>32
}

// outdoes orders any two copies, even those of one sender.
func (s *Signal) outdoes(other *Signal) bool {
	return other == nil || s.PowerW > other.PowerW || s.PowerW == other.PowerW && s.Tag < other.Tag
}

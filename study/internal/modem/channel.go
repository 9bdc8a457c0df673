package modem

import (
	"math"
	"math/cmplx"
	"slices"
	"time"

	"gonum.org/v1/gonum/cmplxs"
)

// MaxBranches is the most antennas that a receiver has.
const MaxBranches = 2

// Path is one tap of one transmitter's channel.
type Path struct {
	Waveform *Waveform
	// Delay counts from the time at which the receiver takes the frame to start. It may be negative.
	Delay time.Duration
	// OffsetHz is how far the transmitter's carrier lies above the receiver's.
	OffsetHz float64
	// Gains has the amplitude at each branch.
	Gains [MaxBranches]complex128
}

// tap is a Path whose delay is a whole number of the waveform's fine steps.
type tap struct {
	Path
	steps int
}

// channel is a tapped delay line for each transmitter.
type channel struct {
	format  *Format
	taps    []tap
	partial []complex128
}

// set adds up the paths that differ only in their gain, which spares time and changes nothing.
func (c *channel) set(paths []Path) {
	c.taps = c.taps[:0]
	for _, p := range paths {
		steps := int(math.Round(p.Delay.Seconds() * c.format.sampleHz() * oversampling))
		same := slices.IndexFunc(c.taps, func(t tap) bool {
			return t.steps == steps && t.Waveform == p.Waveform && t.OffsetHz == p.OffsetHz
		})
		if same < 0 {
			c.taps = append(c.taps, tap{p, steps})
			continue
		}
		for branch, gain := range p.Gains {
			c.taps[same].Gains[branch] += gain
		}
	}
}

// render gives the samples at a branch from a sample's number on, without noise.
func (c *channel) render(samples []complex128, branch, from int) {
	clear(samples)
	c.partial = resized(c.partial, len(samples))
	for taps := c.taps; len(taps) > 0; {
		clear(c.partial)
		offsetHz := taps[0].OffsetHz
		for ; len(taps) > 0 && taps[0].OffsetHz == offsetHz; taps = taps[1:] {
			taps[0].addTo(c.partial, branch, from)
		}
		radiansPerSample := 2 * math.Pi * offsetHz / c.format.sampleHz()
		carrier, turn := cmplx.Rect(1, radiansPerSample*float64(from)), cmplx.Rect(1, radiansPerSample)
		for i, sample := range c.partial {
			samples[i] += sample * carrier
			carrier *= turn
		}
	}
}

func (t *tap) addTo(samples []complex128, branch, from int) {
	phase := -t.steps & (oversampling - 1)
	sent := t.Waveform.phases[phase]
	from -= (t.steps + phase) / oversampling
	if first, end := max(from, 0), min(from+len(samples), len(sent)); first < end {
		cmplxs.AddScaled(samples[first-from:end-from], t.Gains[branch], sent[first:end])
	}
}

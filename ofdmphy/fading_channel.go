package ofdmphy

import (
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"sync"
)

const (
	// Delays are rounded to cells of at most 1 / (cellsPerTone · bandwidth).
	cellsPerTone = 4
	// The band is judged by at least fewestTones tones, and by tonesPerFade more for each fade
	// that fits into it, up to mostTones.
	fewestTones, tonesPerFade, mostTones = 10, 4, 512
	// One random number gives a tap at both branches, so each of its four parts has 16 bits,
	// of which the highest normalBits count.
	normalBits = 12
)

// normals gives evenly spaced quantiles of the standard normal distribution. Picking
// one takes a tenth of the time of an exact draw, and their variance is 0.9997.
var normals = sync.OnceValue(func() *[1 << normalBits]float32 {
	var table [1 << normalBits]float32
	for i := range table {
		table[i] = float32(math.Sqrt2 * math.Erfinv(float64(2*i+1)/float64(len(table))-1))
	}
	return &table
})

// channel adds up the links' tapped delay lines, and gives the response of the sum.
// Its times are in cells.
type channel struct {
	FadingConfig
	cellsPerNs, prefix, tapSpacing float64
	// A symbol's body has a power of two of cells, after which the response repeats.
	// turns has exp(πi·n/cells), which serves frequencies of half a tone.
	turns []complex128

	// paths is the sum, and pathAt has for each cell 1 + the index of its path.
	paths  []path
	pathAt []int32
	spread float64
	powers []float64
}

// path has a gain for each branch.
type path struct {
	cell          int
	first, second complex128
}

func newChannel(config FadingConfig) channel {
	cells := 1 << bits.Len(uint(cellsPerTone*config.Profile.Tones-1))
	c := channel{
		FadingConfig: config, cellsPerNs: float64(cells) * config.Profile.ToneSpacingHz / 1e9,
		turns: make([]complex128, 2*cells), pathAt: make([]int32, cells),
	}
	c.prefix, c.tapSpacing = float64(config.Profile.Prefix)*c.cellsPerNs, float64(config.TapSpacing)*c.cellsPerNs
	for n := range c.turns {
		c.turns[n] = cmplx.Rect(1, math.Pi*float64(n)/float64(cells))
	}
	return c
}

// draw draws the links' taps. A tap outside the prefix fills only a part of the FFT
// window, and keeps that part of its amplitude. leakW is the rest of the power, which interferes.
func (c *channel) draw(links []link, draws Draws) (leakW float64) {
	for _, p := range c.paths {
		c.pathAt[p.cell] = 0
	}
	c.paths = c.paths[:0]
	table, cells, hasSecond := normals(), len(c.pathAt), float64(c.Branches-1)
	normal := func(part uint64) float64 { return float64(table[uint16(part)>>(16-normalBits)]) }
	earliest, latest := links[0].delay, links[0].delay
	var source rand.PCG
	for _, l := range links {
		earliest, latest = min(earliest, l.delay), max(latest, l.delay)
		seed := draws.At(l.copy.Tag)
		source.Seed(seed, seed)
		amplitude, delay := math.Sqrt(l.powerW/float64(2*c.Taps)), float64(l.delay)*c.cellsPerNs
		for range c.Taps {
			random := source.Uint64()
			re, im, re2, im2 := normal(random), normal(random>>16), hasSecond*normal(random>>32), hasSecond*normal(random>>48)
			kept := amplitude
			if delay < 0 || delay > c.prefix {
				kept *= max(0, 1-max(-delay, delay-c.prefix)/float64(cells))
				leakW += (amplitude*amplitude - kept*kept) * (re*re + im*im + re2*re2 + im2*im2)
			}
			p := c.pathIn(int(delay+float64(2*cells)+0.5) & (cells - 1))
			p.first += complex(kept*re, kept*im)
			p.second += complex(kept*re2, kept*im2)
			delay += c.tapSpacing
		}
	}
	c.spread = float64(latest-earliest)*c.cellsPerNs + float64(c.Taps-1)*c.tapSpacing
	return leakW / float64(c.Branches)
}

func (c *channel) pathIn(cell int) *path {
	if c.pathAt[cell] == 0 {
		c.paths = append(c.paths, path{cell: cell})
		c.pathAt[cell] = int32(len(c.paths))
	}
	return &c.paths[c.pathAt[cell]-1]
}

// bandPowersW is powersW for enough tones to follow the response that was drawn last. Neighbours fade alike.
func (c *channel) bandPowersW() []float64 {
	tones := c.Profile.Tones
	fades := c.spread * float64(tones) / float64(len(c.pathAt))
	step := max(1, tones/int(min(fewestTones+tonesPerFade*fades, mostTones)))
	return c.powersW(step, (tones+step/2)/step)
}

// powersW gives |H|² of evenly spaced tones, summed over the branches. The result is valid until
// the next call. The tones are centred in the band, as the two at ±f share all their products:
// H(±f) = Σ g·cos(2πfτ) ∓ i·Σ g·sin(2πfτ).
func (c *channel) powersW(step, count int) []float64 {
	powers, turns := c.powers[:0], c.turns
	for halfTones := (count - 1) * step; halfTones >= 0; halfTones -= 2 * step {
		var even, odd, even2, odd2 complex128
		for i := range c.paths {
			p := &c.paths[i]
			turn := turns[halfTones*p.cell&(len(turns)-1)]
			even, odd = even+scaled(p.first, real(turn)), odd+scaled(p.first, imag(turn))
			even2, odd2 = even2+scaled(p.second, real(turn)), odd2+scaled(p.second, imag(turn))
		}
		odd, odd2 = complex(-imag(odd), real(odd)), complex(-imag(odd2), real(odd2))
		powers = append(powers, power(even-odd)+power(even2-odd2), power(even+odd)+power(even2+odd2))
	}
	c.powers = powers
	return powers[:count] // an odd count has its middle tone twice
}

func scaled(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

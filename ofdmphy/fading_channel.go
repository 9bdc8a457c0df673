package ofdmphy

import (
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"sync"
)

const (
	// Delays are rounded to cells of at most 1 / (cellsPerTone · bandwidth), and those of pools to pooledCells cells.
	cellsPerTone, pooledCells = 4, 2
	// The band is judged by at least fewestTones tones, and by tonesPerFade more for each fade
	// that fits into it, up to mostTones.
	fewestTones, tonesPerFade, mostTones = 6, 2.5, 512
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
	turns   []complex128
	normals *[1 << normalBits]float32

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
	pooledW       float64 // the mean power of the pools' taps
}

func newChannel(config FadingConfig) channel {
	cells := 1 << bits.Len(uint(cellsPerTone*config.Profile.Tones-1))
	c := channel{
		FadingConfig: config, cellsPerNs: float64(cells) * config.Profile.ToneSpacingHz / 1e9,
		turns: make([]complex128, 2*cells), pathAt: make([]int32, cells), normals: normals(),
	}
	c.prefix, c.tapSpacing = float64(config.Profile.Prefix)*c.cellsPerNs, float64(config.TapSpacing)*c.cellsPerNs
	for n := range c.turns {
		c.turns[n] = cmplx.Rect(1, math.Pi*float64(n)/float64(cells))
	}
	return c
}

// withOneBranch gives a second channel, before either is used.
func (c channel) withOneBranch() channel {
	c.Branches, c.pathAt = 1, make([]int32, len(c.pathAt))
	return c
}

// draw draws the links' taps. A tap outside the prefix fills only a part of the FFT
// window, and keeps that part of its amplitude. leakW is the rest of the power, which interferes.
func (c *channel) draw(links []link, strongest *Signal, draws Draws) (leakW float64) {
	for _, p := range c.paths {
		c.pathAt[p.cell] = 0
	}
	c.paths = c.paths[:0]
	earliest, latest := links[0].delay, links[0].delay
	for i := range links {
		l := &links[i]
		if earliest, latest = min(earliest, l.delay), max(latest, l.delay); l.pooled {
			leakW += c.addPool(l)
		} else {
			leakW += c.addLink(l, draws.At(l.copy.Tag))
		}
	}
	c.drawPools(^draws.At(strongest.Tag))
	c.spread = float64(latest-earliest)*c.cellsPerNs + float64(c.Taps-1)*c.tapSpacing
	return leakW
}

func (c *channel) addLink(l *link, seed uint64) (leakW float64) {
	source := *rand.NewPCG(seed, seed)
	amplitude, delay := math.Sqrt(l.powerW/float64(2*c.Taps)), float64(l.delay)*c.cellsPerNs
	for range c.Taps {
		first, second := c.gains(source.Uint64(), amplitude)
		if kept := c.inWindow(delay); kept < 1 {
			leakW += (1 - kept*kept) * (power(first) + power(second)) / float64(c.Branches)
			first, second = scaled(first, kept), scaled(second, kept)
		}
		p := c.pathIn(c.cell(delay, 1))
		p.first, p.second = p.first+first, p.second+second
		delay += c.tapSpacing
	}
	return leakW
}

// addPool adds only mean powers, as Rayleigh taps in one cell add up to one such tap.
func (c *channel) addPool(l *link) (leakW float64) {
	tapW, delay := l.powerW/float64(c.Taps), float64(l.delay)*c.cellsPerNs
	for range c.Taps {
		kept := c.inWindow(delay)
		leakW += (1 - kept*kept) * tapW
		c.pathIn(c.cell(delay, pooledCells)).pooledW += kept * kept * tapW
		delay += c.tapSpacing
	}
	return leakW
}

func (c *channel) drawPools(seed uint64) {
	for i := range c.paths {
		if p := &c.paths[i]; p.pooledW > 0 {
			first, second := c.gains(rand.NewPCG(seed, scrambled(seed+uint64(p.cell))).Uint64(), math.Sqrt(p.pooledW/2))
			p.first, p.second = p.first+first, p.second+second
		}
	}
}

// gains gives a Rayleigh tap at each branch. amplitude is the deviation of each real part.
func (c *channel) gains(random uint64, amplitude float64) (first, second complex128) {
	part := func(shift int) float64 { return amplitude * float64(c.normals[uint16(random>>shift)>>(16-normalBits)]) }
	if first = complex(part(0), part(16)); c.Branches > 1 {
		second = complex(part(32), part(48))
	}
	return first, second
}

// inWindow is the share of the FFT window that a tap's symbol fills.
func (c *channel) inWindow(delay float64) float64 {
	if 0 <= delay && delay <= c.prefix {
		return 1
	}
	return max(0, 1-max(-delay, delay-c.prefix)/float64(len(c.pathAt)))
}

// cell rounds a delay to a multiple of step, which is a power of two.
func (c *channel) cell(delay float64, step int) int {
	cells := len(c.pathAt)
	return int(delay+float64(2*cells)+float64(step)/2) & (cells - step)
}

func (c *channel) pathIn(cell int) *path {
	if c.pathAt[cell] == 0 {
		c.paths = append(c.paths, path{cell: cell})
		c.pathAt[cell] = int32(len(c.paths))
	}
	return &c.paths[c.pathAt[cell]-1]
}

// band picks enough tones to follow the response that was drawn last. Neighbours fade alike.
func (c *channel) band() (step, count int) {
	tones := c.Profile.Tones
	fades := c.spread * float64(tones) / float64(len(c.pathAt))
	step = max(1, tones/int(min(fewestTones+tonesPerFade*fades, mostTones)))
	return step, (tones + step/2) / step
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

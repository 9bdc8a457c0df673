package linklevel

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/integrate/quad"

	"omrsim/study/internal/modem"
)

// textbookBER is the exact bit error rate of Gray-coded PSK. snr is a tone's mean at
// one branch. Coherent keying has perfect knowledge of the channel. Without fading,
// there must be one branch.
func textbookBER(k modem.Keying, snr float64, branches int, rayleigh bool) float64 {
	if rayleigh && k.Differential {
		// Given the symbol before, this is coherent detection with a noisy channel.
		snr *= snr / (1 + 2*snr)
	}
	// beyond is the chance that the phase errs by ψ to π in one direction: Craig's form
	// of the integral, its mean over Rayleigh branches, or Pawula's form.
	beyond := func(psi float64) float64 {
		margin := snr * math.Pow(math.Sin(psi), 2)
		return quad.Fixed(func(theta float64) float64 {
			switch {
			case rayleigh:
				return math.Pow(1+margin/math.Pow(math.Sin(theta), 2), -float64(branches))
			case k.Differential:
				return math.Exp(-margin / (1 + math.Cos(psi)*math.Cos(theta)))
			}
			return math.Exp(-margin / math.Pow(math.Sin(theta), 2))
		}, 0, math.Pi-psi, 200, nil, 0) / (2 * math.Pi)
	}
	points := uint(1) << k.BitsPerTone
	gray := func(point uint) uint { point %= points; return point ^ point>>1 }
	// wrongBits is the mean over all points sent, when the decision is so many points off.
	wrongBits := func(off uint) (mean float64) {
		for sent := range points {
			mean += float64(bits.OnesCount(gray(sent)^gray(sent+off))) / float64(points)
		}
		return mean
	}
	sum := 0.0
	for off := uint(1); off <= points/2; off++ {
		sum += 2 * beyond(math.Pi*float64(2*off-1)/float64(points)) * (wrongBits(off) - wrongBits(off-1))
	}
	return sum / float64(k.BitsPerTone)
}

package ofdmphy

import (
	"fmt"
	"math"
	"slices"
)

// curve gives a field's chance of error under one modulation and receiver.
//
// A decoder's errors come in short, independent bursts. A field is therefore read
// with chance exp(−hazard), and the hazard grows in proportion to its length.
type curve struct {
	modulation string
	branches   int
	// pilotSymbols is how many the receiver averages, and 0 under differential modulation.
	pilotSymbols int
	// beta is the scale of the exponential effective SINR mapping (EESM).
	beta float64
	// sinrDB[i] is the SINR, summed over branches, at which a field of so many bytes has the
	// hazard firstHazard / hazardStep^i without fading.
	bytes  int
	sinrDB [hazardLevels]float64
}

// fittedCurve is a curve as a receiver uses it.
type fittedCurve struct {
	curve
	betaPerSINR float64 // 0 if β is fixed
}

var logHazardStep = math.Log(hazardStep)

// curveFor relies on the curves being in order of pilot symbols.
func curveFor(modulation string, c FadingConfig) (fittedCurve, error) {
	var found fittedCurve
	for _, candidate := range curves {
		if candidate.modulation == modulation && candidate.branches == c.Branches && candidate.pilotSymbols <= c.Profile.PilotSymbols {
			found.curve = candidate
		}
	}
	if found.bytes == 0 {
		return found, fmt.Errorf("fading has no table for %q with %d branches and %d pilot symbols", modulation, c.Branches, c.Profile.PilotSymbols)
	}
	if keying, err := ModulationNamed(modulation); err == nil && keying.BitsPerTone > 2 {
		found.betaPerSINR = found.beta / found.needed(found.bytes, 0.5)
	}
	return found, nil
}

// betaFor is β for a field that needs the given SINR. With more than two bits a tone, the bits are
// unequally safe and the curve is shallow. A fixed β would flatten it further, where the modem's only shifts.
func (c *fittedCurve) betaFor(needed float64) float64 {
	if c.betaPerSINR > 0 {
		return c.betaPerSINR * needed
	}
	return c.beta
}

// needed is the effective SINR at which a field is read with the given chance.
func (c *curve) needed(bytes int, chance float64) float64 {
	const last, base = hazardLevels - 1, 3
	hazard := -math.Log(chance) * float64(c.bytes) / float64(bytes)
	level := math.Log(firstHazard/hazard) / logHazardStep
	if level >= last {
		// Rare errors fall exponentially with the SINR itself. The slope over several levels is the less noisy.
		end := quickFromDB(c.sinrDB[last])
		return end + (level-last)*(end-quickFromDB(c.sinrDB[last-base]))/base
	}
	below := int(max(level, 0))
	return quickFromDB(c.sinrDB[below] + (level-float64(below))*(c.sinrDB[below+1]-c.sinrDB[below]))
}

// quickFromDB is FromDB but for the last digit, in a third of the time.
func quickFromDB(db float64) float64 { return math.Exp(db * (math.Ln10 / 10)) }

// effective is the tones' effective SINR, −β·ln(mean exp(−SINR/β)). It is at most their mean.
func effective(sinrs []float64, beta float64) float64 {
	// Tones this much better than the worst add nothing, even in their hundreds.
	const negligible = 20
	least, scale, sum := slices.Min(sinrs), 1/beta, 0.0
	for _, sinr := range sinrs {
		if excess := (sinr - least) * scale; excess < negligible {
			sum += math.Exp(-excess)
		}
	}
	if sum == 0 { // all are infinite
		return least
	}
	return least - beta*math.Log(sum/float64(len(sinrs)))
}

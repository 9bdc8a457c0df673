package linklevel

import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
	"time"

	"omrsim/ofdmphy"
	"omrsim/omrcore"
	"omrsim/study/internal/chart"
	"omrsim/study/internal/modem"
)

// bitChannel is a channel of the textbooks.
type bitChannel struct {
	name     string
	branches int
	rayleigh bool
}

var bitChannels = []bitChannel{{"AWGN", 1, false}, {"Rayleigh", 1, true}, {"Rayleigh, two branches", 2, true}}

// bitErrors gives a mean over frames at each SNR. The Rayleigh channel fills the prefix, so
// that a frame holds many fades. Coherent keying knows the channel.
func (lab Lab) bitErrors(modulation string, c bitChannel, snrsDB []float64, frames int, rate func(*bench) float64) ([]interval, error) {
	const taps = 24
	r := referenceRadio(modulation, c.branches)
	r.payloadBytes = 68 // fills whole symbols under every modulation, so no padding favours one point
	rates, err := measure(lab, r, checkSeed, frames, func(b *bench) func() []float64 {
		b.receiver.CleanPilots = true
		return func() (rates []float64) {
			b.paths = append(b.paths, modem.Path{Waveform: b.sent, Gains: [modem.MaxBranches]complex128{cmplx.Rect(1, 2*math.Pi*b.random.Float64())}})
			if c.rayleigh {
				b.paths = b.paths[:0]
				for tap := range time.Duration(taps) {
					gains := [modem.MaxBranches]complex128{gaussian(b.random, 1.0/taps), gaussian(b.random, 1.0/taps)}
					b.paths = append(b.paths, modem.Path{Waveform: b.sent, Delay: tap * b.profile.Prefix / taps, Gains: gains})
				}
			}
			b.hear()
			for _, snrDB := range snrsDB {
				b.receiver.SetSNR(ofdmphy.FromDB(snrDB))
				rates = append(rates, rate(b))
			}
			return rates
		}
	})
	means := make([]interval, len(snrsDB))
	for i := range means {
		means[i] = meanOf(rates, func(frame []float64) float64 { return frame[i] })
	}
	return means, err
}

func uncodedRate(b *bench) float64 { return b.receiver.UncodedErrorRate(b.sent, b.format.Payload) }

func codedRate(b *bench) float64 {
	wrong, sent := 0, b.format.Payload.In(b.sent.Bytes)
	for i, read := range b.receiver.Read(b.format.Payload) {
		wrong += bits.OnesCount8(read ^ sent[i])
	}
	return float64(wrong) / float64(8*(b.payloadBytes+omrcore.CRCBytes))
}

func (c bitChannel) textbook(modulation string, snrDB float64) float64 {
	return textbookBER(radio{modulation: modulation}.keying(), ofdmphy.FromDB(snrDB), c.branches, c.rayleigh)
}

// textbookDB is the SNR for a bit error rate.
func (c bitChannel) textbookDB(modulation string, rate float64) float64 {
	low, high := anyDB, mostDB
	for high-low > 1e-3 {
		if middle := (low + high) / 2; c.textbook(modulation, middle) > rate {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

func steps(from, to, step float64) (values []float64) {
	for i := 0.0; from+i*step <= to; i++ {
		values = append(values, from+i*step)
	}
	return values
}

// uncoded compares bit errors before the decoder with the textbook's.
func (lab Lab) uncoded() (*Finding, error) {
	const frames, leastRate = 6000, 2e-4
	f := &Finding{}
	f.table("Channel", "Points", "Median difference (%)", "Greatest difference (standard errors)")
	for n, c := range bitChannels {
		figure := chart.Figure{
			Name: "fading-uncoded-" + []string{"awgn", "rayleigh", "two-branches"}[n], Title: c.name,
			X: snrAxis, Y: chart.Axis{Label: "Uncoded bit error rate", Log: true}, WidthPt: 330, HeightPt: 250,
		}
		var differences []float64
		furthest := 0.0
		for m, modulation := range modulations {
			lastDB := min(c.textbookDB(modulation, leastRate), 36)
			snrsDB := steps(0, lastDB, []float64{2, 4, 3}[n])
			rates, err := lab.bitErrors(modulation, c, snrsDB, frames, uncodedRate)
			if err != nil {
				return nil, err
			}
			measured := chart.Series{Label: modulation, Style: chart.Markers, Colour: chart.Nth(m)}
			for i, rate := range rates {
				measured.Points = append(measured.Points, rate.at(snrsDB[i]))
				exact := c.textbook(modulation, snrsDB[i])
				differences, furthest = append(differences, math.Abs(rate.value/exact-1)), max(furthest, rate.standardErrorsFrom(exact))
			}
			exact := chart.Series{Style: chart.Dashed, Colour: chart.Nth(m)}
			for _, snrDB := range steps(0, lastDB, 0.5) {
				exact.Points = append(exact.Points, chart.Point{X: snrDB, Y: c.textbook(modulation, snrDB)})
			}
			figure.Series = append(figure.Series, measured, exact)
		}
		slices.Sort(differences)
		f.row(c.name, fmt.Sprint(len(differences)), fmt.Sprintf("%.1f", 100*differences[len(differences)/2]), fmt.Sprintf("%.1f", furthest))
		f.require(furthest <= mostStandardErrors, "%s: a bit error rate is %.1f standard errors from the textbook's", c.name, furthest)
		f.Figures = append(f.Figures, figure)
	}
	return f, nil
}

// crossing finds where values first pass a level, by straight lines between them.
func crossing(xs []float64, ys []interval, level float64) interval {
	find := func(of func(interval) float64) float64 {
		for i := 1; i < len(xs); i++ {
			if before, after := of(ys[i-1])-level, of(ys[i])-level; (before < 0) != (after < 0) {
				return xs[i-1] + (xs[i]-xs[i-1])*before/(before-after)
			}
		}
		return math.NaN()
	}
	a, b := find(func(y interval) float64 { return y.low }), find(func(y interval) float64 { return y.high })
	return interval{find(func(y interval) float64 { return y.value }), min(a, b), max(a, b)}
}

// thresholds measures what the paper calls γ_t: the mean SNR for 1 % bit errors with two Rayleigh branches.
func (lab Lab) thresholds() (*Finding, error) {
	const frames, wanted = 1500, 0.01
	f, c := &Finding{}, bitChannels[2]
	f.table("Modulation", "Paper", "Textbook", "Modem, uncoded", "Modem, coded", "Coding gain")
	for _, modulation := range modulations {
		exactDB := c.textbookDB(modulation, wanted)
		find := func(snrsDB []float64, rate func(*bench) float64) (interval, error) {
			rates, err := lab.bitErrors(modulation, c, snrsDB, frames, rate)
			return crossing(snrsDB, rates, wanted), err
		}
		uncoded, err := find(steps(exactDB-0.75, exactDB+1, 0.5), uncodedRate)
		if err != nil {
			return nil, err
		}
		coded, err := find(steps(exactDB-11.5, exactDB-7, 0.25), codedRate)
		if err != nil {
			return nil, err
		}
		f.row("`"+modulation+"`", fmt.Sprint(must(ofdmphy.ModulationNamed(modulation)).UncodedThresholdDB), fmt.Sprintf("%.1f", exactDB),
			uncoded.String(), coded.String(), fmt.Sprintf("%.1f", uncoded.value-coded.value))
	}
	return f, nil
}

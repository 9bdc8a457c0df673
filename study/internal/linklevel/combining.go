package linklevel

import (
	"fmt"
	"math"
	"slices"
	"time"

	"omrsim/ofdmphy"
	"omrsim/study/internal/chart"
)

// tonePowers gives |H|² of one tone from each frame's samples, so that the values are independent.
func (lab Lab) tonePowers(transmitters, frames int) ([]float64, error) {
	return play(lab, referenceScene("dqpsk", 1, transmitters), frames, func(st *stage) float64 {
		st.receiver.SetSNR(math.Inf(1))
		return st.receiver.TonePowers(nil, 0)[st.random.IntN(st.profile.DataTones)]
	})
}

// distanceFromExponential is Kolmogorov's, for mean 1, with its limit at the 1 % level.
func distanceFromExponential(values []float64) (distance, limit float64) {
	n := float64(len(values))
	for i, x := range slices.Sorted(slices.Values(values)) {
		below := -math.Expm1(-x)
		distance = max(distance, below-float64(i)/n, float64(i+1)/n-below)
	}
	return distance, math.Sqrt(-math.Log(0.01/2) / 2 / n)
}

// response checks that the combined response is Rayleigh with the summed power.
func (lab Lab) response() (*Finding, error) {
	const frames = 10000
	f := &Finding{}
	f.table("Transmitters", "Mean power over the sum of powers", "Kolmogorov distance", "Its limit")
	figure := chart.Figure{
		Name: "fading-response", Title: "The combined response of K transmitters",
		X: chart.Axis{Label: "A tone's power over the sum of mean powers", Unit: "dB"}, Y: chart.Axis{Label: "Share of tones below", Log: true},
	}
	for i, count := range transmitterCounts {
		powers, err := lab.tonePowers(count, frames)
		if err != nil {
			return nil, err
		}
		mean := meanOf(powers, func(power float64) float64 { return power })
		distance, limit := distanceFromExponential(powers)
		f.row(fmt.Sprint(count), fmt.Sprintf("%.3f ± %.3f", mean.value, mean.halfWidth()), fmt.Sprintf("%.4f", distance), fmt.Sprintf("%.4f", limit))
		f.require(distance <= limit, "the response of %d transmitters is not exponential with their summed power", count)
		series := chart.Series{Label: fmt.Sprintf("K = %d", count), Style: chart.Markers, Colour: chart.Nth(i)}
		for _, db := range steps(float64(i-24), 8, 4) {
			series.Points = append(series.Points, shareOf(powers, func(power float64) bool { return toDB(power) < db }).at(db))
		}
		figure.Series = append(figure.Series, series)
	}
	exact := chart.Series{Label: "exponential", Style: chart.Dashed, Colour: chart.Nth(len(transmitterCounts))}
	for _, db := range steps(-24, 8, 1) {
		exact.Points = append(exact.Points, chart.Point{X: db, Y: -math.Expm1(-ofdmphy.FromDB(db))})
	}
	figure.Series = append(figure.Series, exact)
	f.Figures = append(f.Figures, figure)
	return f, nil
}

// lossRates gives the shares of frames that the modem and the abstraction lose at one SNR.
func (lab Lab) lossRates(s scene, snrDB float64, frames int) (fromSamples, abstracted interval, err error) {
	read, err := play(lab, s, frames, func(st *stage) [2]bool { return [2]bool{st.modemReads(snrDB), st.abstractionReads(snrDB)} })
	return shareOf(read, func(r [2]bool) bool { return !r[0] }), shareOf(read, func(r [2]bool) bool { return !r[1] }), err
}

// lateCopy has two equally strong relays.
func lateCopy(modulation string, delay time.Duration) scene {
	s := referenceScene(modulation, 2, 2)
	s.senders = fixed(sender{power: 0.5}, sender{power: 0.5, delay: delay})
	return s
}

func microseconds(us float64) time.Duration { return time.Duration(us * float64(time.Microsecond)) }

// spread delays one of two copies beyond the prefix.
func (lab Lab) spread() (*Finding, error) {
	const frames = 2000
	f := &Finding{}
	f.table("Modulation", "SNR (dB)", "Delay (µs)", "Modem", "Abstraction")
	figure := chart.Figure{
		Name: "fading-spread", Title: "A late copy: modem (marks) and abstraction (lines)",
		X: chart.Axis{Label: "Delay of the second of two equal copies", Unit: "µs"}, Y: frameErrorAxis,
		References: []chart.Reference{{Label: "prefix", Value: 24, Vertical: true}},
	}
	for i, c := range []struct {
		modulation string
		snrDB      float64
	}{{"dqpsk", 8}, {"16-dpsk", 17}} {
		measured := chart.Series{Label: fmt.Sprintf("%s at %g dB", c.modulation, c.snrDB), Style: chart.Markers, Colour: chart.Nth(i)}
		modelled := chart.Series{Style: chart.Dashed, Colour: chart.Nth(i)}
		for _, us := range []float64{4, 10, 16, 22, 25, 28, 32, 38, 46, 56, 70} {
			fromSamples, abstracted, err := lab.lossRates(lateCopy(c.modulation, microseconds(us)), c.snrDB, frames)
			if err != nil {
				return nil, err
			}
			f.row("`"+c.modulation+"`", fmt.Sprint(c.snrDB), fmt.Sprint(us), fromSamples.percent(), abstracted.percent())
			measured.Points, modelled.Points = append(measured.Points, fromSamples.at(us)), append(modelled.Points, chart.Point{X: us, Y: abstracted.value})
		}
		figure.Series = append(figure.Series, measured, modelled)
	}
	f.Figures = append(f.Figures, figure)
	return f, nil
}

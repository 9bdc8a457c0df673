package evaluation

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"omrsim/study/internal/chart"
	"omrsim/study/internal/theory"
	"omrsim/study/paper/internal/measure"
)

// A K that this share of the hops has makes a point of the plot.
const leastShareOfHops = 0.005

// steps holds each simulated hop's K, and how far it moved the tip of the contour.
type steps struct {
	packets           []*measure.Packet
	relays, progressM []float64
}

func stepsOf(run *measure.Run) (s steps) {
	for i := range run.Packets {
		p, tipM := &run.Packets[i], run.Setting.RangeM
		for _, relays := range p.Senders[1:] {
			nextM := run.Setting.ContourM(relays, 0)
			s.packets, s.relays, s.progressM = append(s.packets, p), append(s.relays, float64(len(relays))), append(s.progressM, nextM-tipM)
			tipM = nextM
		}
	}
	return s
}

// weights selects the sample's hops with so many relays, or all its hops for 0.
func (s steps) weights(sample measure.Sample, relays float64) []float64 {
	weights := make([]float64, len(s.relays))
	for i, p := range s.packets {
		if sample.Has(p) && (relays == 0 || s.relays[i] == relays) {
			weights[i] = 1
		}
	}
	return weights
}

func (s steps) line(sample measure.Sample) (interceptM, phiM float64) {
	return stat.LinearRegression(s.relays, s.progressM, s.weights(sample, 0), false)
}

// means is the mean progress for each K that is common enough.
func (s steps) means() (c curve) {
	counts, most := map[float64]int{}, 0.0
	for _, relays := range s.relays {
		counts[relays], most = counts[relays]+1, max(most, relays)
	}
	for relays := 1.0; relays <= most; relays++ {
		if float64(counts[relays]) >= leastShareOfHops*float64(len(s.relays)) {
			c.xs = append(c.xs, relays)
			c.ys = append(c.ys, func(sample measure.Sample) float64 { return stat.Mean(s.progressM, s.weights(sample, relays)) })
		}
	}
	return c
}

// misfit is how far the mean progress of a hop's K is from the line, in per cent of the mean progress.
func (s steps) misfit(sample measure.Sample) float64 {
	interceptM, phiM := s.line(sample)
	residualsM, totalM, missM := map[float64]float64{}, 0.0, 0.0
	for i, weight := range s.weights(sample, 0) {
		residualsM[s.relays[i]] += weight * (s.progressM[i] - interceptM - phiM*s.relays[i])
		totalM += weight * s.progressM[i]
	}
	for _, relays := range slices.Sorted(maps.Keys(residualsM)) {
		missM += math.Abs(residualsM[relays])
	}
	return 100 * missM / totalM
}

func progressByRelays(lab *measure.Lab) writer {
	powers := []float64{21, omrPowerDBm, 27}
	runs := each(powers, func(dBm float64) *measure.Run { return lab.Want(manyTrials/2, power(dBm)) })
	narrow, wide := lab.Want(someTrials, "omr.strip_width_m=100"), lab.Want(someTrials)
	for _, run := range append(runs, narrow) {
		run.KeepSenders = true
	}

	return func(context.Context) (Chapter, error) {
		figure := chart.Figure{
			Name: "progress-by-relays", Title: "Progress of a hop",
			X: chart.Axis{Label: "Relays K", Whole: true, Include: zero}, Y: chart.Axis{Label: "Progress of the contour", Unit: "m", Include: zero},
		}
		linear := Claim{Text: "A hop's progress is linear in the number of relays."}
		for i, run := range runs {
			omr, err := run.Setting.OMR()
			if err != nil {
				return Chapter{}, err
			}
			s := stepsOf(run)
			means := s.means()
			law := curve{means.xs, each(means.xs, func(relays float64) measure.Statistic {
				return measure.Exactly(omr.Fit.ProgressM(relays, run.Setting.RangeM))
			})}
			figure.Series = append(figure.Series, means.series(dBm(powers[i]), chart.Nth(i), chart.Markers), law.series(dBm(powers[i])+", analysis", chart.Nth(i), chart.Dashed))
			linear.Checks = append(linear.Checks, check("mean distance from a line, at "+dBm(powers[i]), s.misfit, "%", atMost(5.5)))
			if run == wide {
				phiM := func(sample measure.Sample) float64 { _, phiM := s.line(sample); return phiM }
				linear.Checks = append(linear.Checks, fact(fmt.Sprintf("φ at 24 dBm, which the analysis fits as %.3g m", omr.Fit.PhiM), phiM, "m"))
			}
		}
		return Chapter{
			Heading: "Progress against relays",
			Text:    "Progress is how far a hop moves the tip of the coverage contour, which is computed from the simulated relays' positions.",
			Plots:   []Plot{{figure, "Points: simulation at 1,200 nodes/km². Lines: the analysis's own fit, which sees no simulation."}},
			Claims:  []Claim{linear, relaysOnOneSpot(&wide.Setting), contourShape(narrow, wide)},
		}, nil
	}
}

// relaysOnOneSpot takes K up to 20, as the paper does not say how far it goes.
func relaysOnOneSpot(setting *theory.Setting) Claim {
	errorFrom := func(least int) float64 {
		var relays, rangesM, misses []float64
		for count := least; count <= 20; count++ {
			relays, rangesM = append(relays, float64(count)), append(rangesM, setting.JointRangeM(count))
		}
		interceptM, slopeM := stat.LinearRegression(relays, rangesM, nil, false)
		for i, rangeM := range rangesM {
			misses = append(misses, 100*math.Abs((interceptM+slopeM*relays[i])/rangeM-1))
		}
		return stat.Mean(misses, nil)
	}
	return Claim{"For relays on one spot a line errs by 5.5 %, and by 3 % beyond three relays.", []Check{
		computed("mean error for K from 1 to 20", errorFrom(1), "%", atMost(5.5)),
		computed("mean error for K from 4 to 20", errorFrom(4), "%", atMost(3)),
	}}
}

// overContours is the mean of a figure of the relay sets. It looks at one hop of each packet, past the start.
func overContours(run *measure.Run, figure func(relays []theory.Point) float64) measure.Statistic {
	const hop = 5
	known := map[*measure.Packet]float64{}
	for i := range run.Packets {
		p := &run.Packets[i]
		if known[p] = math.NaN(); len(p.Senders) > hop {
			known[p] = figure(p.Senders[hop])
		}
	}
	return run.Mean(func(p *measure.Packet) float64 { return known[p] })
}

func contourShape(narrow, wide *measure.Run) Claim {
	onePeak := overContours(wide, func(relays []theory.Point) float64 {
		const places, noiseM = 20, 0.01
		beforeM, fell := math.Inf(-1), false
		for i := range places + 1 {
			xM := wide.Setting.ContourM(relays, wide.Setting.StripWidthM*(float64(i)/places-0.5))
			if fell && xM > beforeM+noiseM {
				return 0
			}
			beforeM, fell = xM, fell || xM < beforeM-noiseM
		}
		return 100
	})
	// The circle through the mean contour on the axis and to each side of it.
	radiusM := func(run *measure.Run) measure.Statistic {
		const sideM = 50
		sagM := overContours(run, func(relays []theory.Point) float64 {
			s := &run.Setting
			return s.ContourM(relays, 0) - (s.ContourM(relays, -sideM)+s.ContourM(relays, sideM))/2
		})
		return func(sample measure.Sample) float64 { return (sideM*sideM/sagM(sample) + sagM(sample)) / 2 }
	}
	return Claim{"The coverage contour has one peak, like an arc whose radius grows with the strip's width.", []Check{
		check("contours with one peak", onePeak, "%", atLeast(90)),
		check("radius in a strip of 200 m over that in one of 100 m", radiusM(wide).Over(radiusM(narrow)), "", atLeast(1)),
	}}
}

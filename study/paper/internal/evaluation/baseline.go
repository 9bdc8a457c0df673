package evaluation

import (
	"context"
	"fmt"
	"math"
	"slices"

	"omrsim/study/internal/chart"
	"omrsim/study/paper/internal/measure"
)

var controlShare = chart.Sub("T", "s") + "/" + chart.Sub("T", "p")

func costByControlFrame(lab *measure.Lab) writer {
	shares := []float64{0.03, 0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.35, 0.5}
	omr, own := lab.Want(manyTrials), wantGeRaF(lab, someTrials)
	sweep := func(changes ...string) []*measure.Run {
		return each(shares, func(share float64) *measure.Run {
			controlS := fmt.Sprintf("%.6f", share*omr.Setting.FrameS)
			return wantGeRaF(lab, someTrials, append(changes, set("geraf.control_frame_s", controlS))...)
		})
	}
	baselines := []struct {
		label string
		runs  []*measure.Run
	}{
		{"4 regions at 33 dBm", sweep()},
		{"equal data frames", sweep(equalDataFrame(omr))},
		{"12 regions at 30 dBm", sweep(power(30), "geraf.regions=12")},
	}

	return func(context.Context) (Chapter, error) {
		chapter := Chapter{
			Heading: "Cost against the control frame's length",
			Text: "The paper does not give " + controlShare + ", on which its result hangs. GeRaF's control frame makes it 0.25 here. " +
				"This radio's pilots alone take 0.17, so shorter frames stand for a faster radio or a longer payload.",
		}
		claim := Claim{Text: "OMR gains more as the control frames get longer."}
		for _, a := range accountings {
			figure := ratioFigure("cost-by-control-frame-"+a.name, "Cost ratio with "+a.label, chart.Axis{Label: controlShare, Include: zero}, paperGain,
				chart.Reference{Label: "GeRaF's own control frame", Value: own.Setting.ControlS / omr.Setting.FrameS, Vertical: true})
			figure.Y.Log, figure.Y.Include = true, nil
			for i, baseline := range baselines {
				ratios := curve{shares, each(baseline.runs, func(geraf *measure.Run) measure.Statistic { return a.ratio(omr, geraf) })}
				figure.Series = append(figure.Series, ratios.series(baseline.label, chart.Nth(i), chart.Line))
				if i == 0 {
					claim.Checks = append(claim.Checks, check("ratio at 0.5 over that at 0.03, "+a.label, last(ratios.ys).Over(ratios.ys[0]), "", atMost(1)))
				}
				of := ", " + baseline.label + ", " + a.label
				claim.Checks = append(claim.Checks,
					fact("break-even "+controlShare+of, ratios.crossing(1), ""),
					fact(controlShare+" of a 40 % gain"+of, ratios.crossing(paperGain.Value), ""))
			}
			chapter.Plots = append(chapter.Plots, Plot{figure, "OMR at 24 dBm and 1,200 nodes/km². The second line gives the first one's GeRaF OMR's length of data frame. The third is GeRaF at its best."})
		}
		chapter.Claims = []Claim{claim}
		return chapter, nil
	}
}

// tuning is one protocol with one choice of its own setting, at several powers.
type tuning struct {
	label     string
	powersDBm []float64
	runs      []*measure.Run
}

func wantTuning(lab *measure.Lab, label string, powersDBm []float64, changes ...string) tuning {
	return tuning{label, powersDBm, each(powersDBm, func(dBm float64) *measure.Run {
		return lab.Want(someTrials, append(changes, power(dBm))...)
	})}
}

func wantTunings(lab *measure.Lab, protocol, key, label string, values, powersDBm []float64) []tuning {
	return each(values, func(value float64) tuning {
		return wantTuning(lab, fmt.Sprintf(label, value), powersDBm, set("protocol", protocol), set(key, value))
	})
}

func cheapest(a accounting, tunings ...tuning) (run *measure.Run, label string) {
	least := math.Inf(1)
	for _, t := range tunings {
		i := lowest(each(t.runs, a.edp))
		if cost := a.edp(t.runs[i])(measure.All); cost < least {
			least, run, label = cost, t.runs[i], t.label+", "+dBm(t.powersDBm[i])
		}
	}
	return run, label
}

func costWhenTuned(lab *measure.Lab) writer {
	omr := wantTunings(lab, "omr", "omr.rach_slots", "OMR, %g slots", []float64{8, 12, 16}, []float64{21, 22.5, 24, 25.5, 27})
	geraf := wantTunings(lab, "geraf", "geraf.regions", "GeRaF, %g regions", []float64{4, 8, 12, 16}, []float64{25.5, 27, 28.5, 30, 31.5, 33})
	reference := lab.Want(manyTrials)

	return func(context.Context) (Chapter, error) {
		chapter := Chapter{
			Heading: "Both protocols at their best",
			Text: "The paper lowers OMR's power to its best, but leaves the baseline at 33 dBm. " +
				"Here each may choose its power, GeRaF its number of regions, and OMR its number of RACH slots.",
		}
		claim := Claim{Text: "OMR is more efficient than beaconless protocols, end to end."}
		for _, a := range accountings {
			figure := chart.Figure{
				Name: "cost-tuned-" + a.name, Title: "Cost with " + a.label,
				X: chart.Axis{Label: "Transmit power", Unit: "dBm"}, Y: chart.Axis{Label: "Energy × delay", Unit: "mJ·s", Include: zero},
			}
			for i, t := range slices.Concat(omr, geraf) {
				costs := each(t.runs, func(run *measure.Run) measure.Statistic { return a.edp(run).Times(1e3) })
				figure.Series = append(figure.Series, curve{t.powersDBm, costs}.series(t.label, chart.Nth(i), chart.Line))
			}
			chapter.Plots = append(chapter.Plots, Plot{figure, "At 1,200 nodes/km². The energy of lost packets is charged to the delivered ones."})

			ours, ourLabel := cheapest(a, omr...)
			theirs, theirLabel := cheapest(a, geraf...)
			claim.Checks = append(claim.Checks,
				check("gain of the best ("+ourLabel+") on the best ("+theirLabel+"), "+a.label, gain(a.ratio(ours, theirs)), "%", atLeast(0)),
				fact("gain of the reference OMR on that GeRaF, "+a.label, gain(a.ratio(reference, theirs)), "%"))
		}
		chapter.Claims = []Claim{claim}
		return chapter, nil
	}
}

package evaluation

import (
	"context"
	"fmt"
	"math"

	"omrsim/study/internal/page"
	"omrsim/study/internal/theory"
	"omrsim/study/paper/internal/measure"
)

// prediction is what both analyses give.
type prediction struct {
	hops float64
	// frames are OMR's data frames until delivery, or GeRaF's control frames.
	frames, decoders float64
	theory.Cost
}

func predictAll(runs []*measure.Run) (predictions []prediction, err error) {
	for _, run := range runs {
		if run.IsGeRaF() {
			geraf, err := run.Setting.GeRaF()
			if err != nil {
				return nil, err
			}
			predictions = append(predictions, prediction{geraf.HopCount, geraf.ControlFrames, 0, geraf.Protocol})
			continue
		}
		omr, err := run.Setting.OMR()
		if err != nil {
			return nil, err
		}
		predictions = append(predictions, prediction{omr.HopCount, omr.Transmissions, omr.Decoders, omr.Protocol})
	}
	return predictions, nil
}

// comparison is a figure that both the analysis and the simulation give.
type comparison struct {
	name, unit       string
	scale, tolerance float64
	predicted        func(prediction) float64
	simulated        measure.Figure
}

// miss is the analysis's error in per cent.
func (c comparison) miss(p prediction, run *measure.Run) measure.Statistic {
	return excess(measure.Exactly(c.predicted(p)), run.Mean(c.simulated))
}

// compared are the figures that should agree, within their tolerance in per cent.
var compared = []comparison{
	{"hops", "", 1, 10, func(p prediction) float64 { return p.hops }, hops},
	{"delay", "(ms)", 1e3, 10, func(p prediction) float64 { return p.DelayS }, delayS},
	{"energy", "(mJ)", 1e3, 15, func(p prediction) float64 { return p.EnergyJ }, measure.IfDelivered(paperTerms.energyJ)},
}

func wantGrid(lab *measure.Lab, protocol string, powers ...float64) (runs []*measure.Run) {
	for _, dBm := range powers {
		for _, perKm2 := range densities {
			runs = append(runs, lab.Want(2*someTrials, set("protocol", protocol), power(dBm), density(perKm2)))
		}
	}
	return runs
}

func agreement(lab *measure.Lab) writer {
	omr, geraf := wantGrid(lab, "omr", 24, 25.5, 27), wantGrid(lab, "geraf", 24, 27, gerafPowerDBm)
	referenceOMR, referenceGeRaF := lab.Want(manyTrials), wantGeRaF(lab, someTrials)

	return func(context.Context) (Chapter, error) {
		chapter := Chapter{
			Heading: "Analysis against simulation",
			Text: "Each error is the analysis's, in per cent of the simulation's mean for delivered packets. " +
				"Energy is in the paper's terms, counted from the simulator's events.",
		}
		for _, runs := range [][]*measure.Run{omr, geraf} {
			table, claim, err := compare(runs)
			if err != nil {
				return Chapter{}, err
			}
			chapter.Tables, chapter.Claims = append(chapter.Tables, table), append(chapter.Claims, claim)
		}
		omitted, err := omissions(referenceOMR, referenceGeRaF)
		chapter.Claims = append(chapter.Claims, omitted...)
		return chapter, err
	}
}

func setting(run *measure.Run) string {
	scenario := run.Plan.Model().Scenario()
	return dBm(scenario.Radio.GetTxPowerDbm()) + ", " + perKm2(scenario.Field.GetDensityPerKm2())
}

// compare checks the setting with the greatest error of each figure.
func compare(runs []*measure.Run) (page.Table, Claim, error) {
	name := "OMR"
	if runs[0].IsGeRaF() {
		name = "GeRaF"
	}
	table := page.Table{Head: []string{name}, Rows: each(runs, func(run *measure.Run) []string { return []string{setting(run)} })}
	claim := Claim{Text: "The analysis of " + name + " matches its simulation."}
	predictions, err := predictAll(runs)
	if err != nil {
		return table, claim, err
	}
	for _, c := range compared {
		table.Head = append(table.Head, withUnit("Simulated "+c.name, c.unit), "Analysis", "Error (%)")
		var worst Check
		for i, run := range runs {
			predicted, simulated := measure.Exactly(c.scale*c.predicted(predictions[i])), run.Mean(c.simulated).Times(c.scale)
			label := fmt.Sprintf("greatest error in %s, at %s", c.name, setting(run))
			miss := check(label, c.miss(predictions[i], run), "%", within(c.tolerance))
			if !(math.Abs(miss.Value) < math.Abs(worst.Value)) {
				worst = miss
			}
			table.Rows[i] = append(table.Rows[i], plusMinus(simulated.Estimate()), plusMinus(exact(predicted(measure.All))), plusMinus(miss.Interval))
		}
		claim.Checks = append(claim.Checks, worst)
	}
	return table, claim, nil
}

// omissions measures what the printed formulas leave out.
func omissions(omr, geraf *measure.Run) ([]Claim, error) {
	ours, err := omr.Setting.OMR()
	if err != nil {
		return nil, err
	}
	theirs, err := geraf.Setting.GeRaF()
	if err != nil {
		return nil, err
	}
	miss := func(predicted float64, run *measure.Run, figure measure.Figure) measure.Statistic {
		return excess(measure.Exactly(predicted), run.Mean(figure))
	}
	return []Claim{
		{"The printed formulas give OMR's end-to-end delay and energy.", []Check{
			check("error in delay", miss(ours.Printed.DelayS, omr, delayS), "%", within(10)),
			check("error against all energy", miss(ours.Printed.EnergyJ, omr, allEnergy.energyJ), "%", within(15)),
			fact("error in decoders within the strip", miss(ours.Decoders, omr, stripDecoders), "%"),
			fact("error against all decoders", miss(ours.Decoders, omr, func(p *measure.Packet) float64 { return float64(p.Decoders) }), "%"),
			fact("error in energy if all decoders count", miss(ours.Printed.EnergyJ, omr, func(p *measure.Packet) float64 {
				return p.PaperEnergyJ + omr.Setting.OMREnergyJ(0, 0, float64(p.Decoders-p.StripDecoders))
			}), "%"),
		}},
		{"The printed formulas give the baseline's delay and energy.", []Check{
			check("error in delay", miss(theirs.Printed.DelayS, geraf, delayS), "%", within(10)),
			check("error in energy, the paper's terms", miss(theirs.Printed.EnergyJ, geraf, paperTerms.energyJ), "%", within(15)),
			fact("error in delay with the data frame added", miss(theirs.WithData.DelayS, geraf, delayS), "%"),
			fact("error in energy with the data frame added", miss(theirs.WithData.EnergyJ, geraf, paperTerms.energyJ), "%"),
			computed("cost ratio by the printed formulas alone", ours.Printed.EDP()/theirs.Printed.EDP(), "", bounds{}),
		}},
	}, nil
}

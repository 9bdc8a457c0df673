package evaluation

import (
	"context"

	"omrsim/study/internal/chart"
	"omrsim/study/paper/internal/measure"
)

const hopsDrawn = 8

// retries is the mean number of retransmissions of a hop from first to last, counted from 1.
func retries(run *measure.Run, first, last int) measure.Statistic {
	return run.Mean(measure.IfDelivered(func(p *measure.Packet) float64 {
		sum := 0
		for _, count := range p.Retries[min(first-1, len(p.Retries)):min(last, len(p.Retries))] {
			sum += count
		}
		return float64(sum) / float64(last-first+1)
	}))
}

func retransmissionFigure(name, title string, runs []*measure.Run, labels []string) (chart.Figure, error) {
	figure := chart.Figure{
		Name: name, Title: title,
		X: chart.Axis{Label: "Hop", Whole: true}, Y: chart.Axis{Label: "Retransmissions of the hop", Include: zero},
	}
	for i, run := range runs {
		omr, err := run.Setting.OMR()
		if err != nil {
			return figure, err
		}
		var simulated, predicted curve
		for hop := 1; hop <= hopsDrawn; hop++ {
			simulated.xs, simulated.ys = append(simulated.xs, float64(hop)), append(simulated.ys, retries(run, hop, hop))
			predicted.xs, predicted.ys = simulated.xs, append(predicted.ys, measure.Exactly(omr.Hops[hop-1].Retransmissions))
		}
		figure.Series = append(figure.Series, simulated.series(labels[i], chart.Nth(i), chart.Line), predicted.series(labels[i]+", analysis", chart.Nth(i), chart.Dashed))
	}
	return figure, nil
}

func retransmissions(lab *measure.Lab) writer {
	powers := []float64{21, 22.5, omrPowerDBm}
	byDensity := each(densities, func(perKm2 float64) *measure.Run { return lab.Want(manyTrials, density(perKm2)) })
	byPower := each(powers, func(dBm float64) *measure.Run { return lab.Want(manyTrials, power(dBm)) })

	return func(context.Context) (Chapter, error) {
		densityFigure, err := retransmissionFigure("retransmissions-by-density", "Retransmissions at 24 dBm", byDensity, each(densities, perKm2))
		if err != nil {
			return Chapter{}, err
		}
		powerFigure, err := retransmissionFigure("retransmissions-by-power", "Retransmissions at 1,200 nodes/km²", byPower, each(powers, dBm))
		const caption = "Solid lines are simulated, for delivered packets."
		fewer := func(label string, figure, other measure.Statistic) Check {
			return check(label, figure.Over(other), "", atMost(1))
		}
		all := func(run *measure.Run) measure.Statistic { return retries(run, 1, hopsDrawn) }
		return Chapter{
			Heading: "Retransmissions",
			Text:    "A retransmission is a round in which a hop's relays send again because nobody relayed.",
			Plots:   []Plot{{densityFigure, caption}, {powerFigure, caption}},
			Claims: []Claim{{"Retransmissions get rarer along the path, with density and with power.", []Check{
				fewer("at hops 5 to 8 over those at hop 1, at 900 nodes/km²", retries(byDensity[0], 5, hopsDrawn), retries(byDensity[0], 1, 1)),
				fewer("at 1,500 over those at 900 nodes/km²", all(last(byDensity)), all(byDensity[0])),
				fewer("at 24 over those at 21 dBm", all(last(byPower)), all(byPower[0])),
			}}},
		}, err
	}
}

func falseAlarms(lab *measure.Lab) writer {
	thresholdsDB := []float64{-7, -4, -1, 2, 5}
	const reference = 1
	runs := each(densities, func(perKm2 float64) []*measure.Run {
		return each(thresholdsDB, func(dB float64) *measure.Run {
			return lab.Want(someTrials/2, density(perKm2), set("radio.id_threshold_db", dB))
		})
	})
	rate := func(run *measure.Run) measure.Statistic {
		return run.Mean(func(p *measure.Packet) float64 { return float64(p.FalseAlarms) }).Over(run.Mean(transmissions)).Times(100)
	}

	return func(context.Context) (Chapter, error) {
		figure := chart.Figure{
			Name: "false-alarms", Title: "False alarms",
			X: chart.Axis{Label: "Threshold of the packet ID", Unit: "dB"}, Y: chart.Axis{Label: "Share of transmissions", Unit: "%", Include: zero},
		}
		for i := range densities {
			figure.Series = append(figure.Series, curve{thresholdsDB, each(runs[i], rate)}.series(perKm2(densities[i]), chart.Nth(i), chart.Line))
		}
		sparse, middle, dense := runs[0], runs[1], runs[2]
		return Chapter{
			Heading: "False alarms",
			Text:    "A false alarm is a node's retransmission although the packet went on. At 5 dB the ID is coded no better than the data.",
			Plots:   []Plot{{figure, "At 24 dBm. The reference scenario has −4 dB."}},
			Claims: []Claim{{"False alarms are negligible with a well-coded ID, and rarer in a dense field.", []Check{
				check("share of transmissions at −4 dB", rate(middle[reference]), "%", atMost(1)),
				fact("the same at 900 nodes/km²", rate(sparse[reference]), "%"),
				fact("share of transmissions at 5 dB", rate(last(middle)), "%"),
				check("share at 1,500 over that at 900 nodes/km², at 5 dB", rate(last(dense)).Over(rate(last(sparse))), "", atMost(1)),
			}}},
		}, nil
	}
}

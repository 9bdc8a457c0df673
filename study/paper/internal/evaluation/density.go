package evaluation

import (
	"context"

	"omrsim/study/internal/chart"
	"omrsim/study/paper/internal/measure"
)

func energyAndDelay(lab *measure.Lab) writer {
	// The paper stops at 1,500. The rest shows where its trends lead.
	fields := []float64{900, 1200, 1500, 2000, 3000}
	trials := func(perKm2 float64) int {
		if perKm2 > last(densities) {
			return someTrials * 2 / 3
		}
		return someTrials
	}
	omr := each(fields, func(perKm2 float64) *measure.Run { return lab.Want(trials(perKm2), density(perKm2)) })
	geraf := each(fields, func(perKm2 float64) *measure.Run { return wantGeRaF(lab, trials(perKm2), density(perKm2)) })
	reference := wantByPower(lab, referenceDensity)
	moving := lab.Want(someTrials/2, "field.mobility=random-waypoint", "field.min_speed_m_per_s=27.8", "field.max_speed_m_per_s=27.8")

	return func(context.Context) (Chapter, error) {
		delay := chart.Figure{Name: "delay-by-density", Title: "End-to-end delay", X: densityAxis, Y: chart.Axis{Label: "Delay", Unit: "ms", Include: zero}}
		energy := chart.Figure{Name: "energy-by-density", Title: "End-to-end energy", X: densityAxis, Y: chart.Axis{Label: "Energy", Unit: "J", Log: true}}
		for i, protocol := range []struct {
			name string
			runs []*measure.Run
		}{{"OMR", omr}, {"GeRaF", geraf}} {
			predictions, err := predictAll(protocol.runs)
			if err != nil {
				return Chapter{}, err
			}
			simulated := func(label string, style chart.Style, figure func(*measure.Run) measure.Statistic) chart.Series {
				return curve{fields, each(protocol.runs, figure)}.series(protocol.name+", "+label, chart.Nth(i), style)
			}
			predicted := func(figure func(prediction) float64) chart.Series {
				return curve{fields, each(each(predictions, figure), measure.Exactly)}.series(protocol.name+", analysis", chart.Nth(i), chart.Dashed)
			}
			delay.Series = append(delay.Series,
				simulated("simulation", chart.Markers, func(run *measure.Run) measure.Statistic { return run.Mean(delayS).Times(1e3) }),
				predicted(func(p prediction) float64 { return p.DelayS * 1e3 }))
			energy.Series = append(energy.Series,
				simulated("paper's terms", chart.Markers, paperTerms.energy),
				predicted(func(p prediction) float64 { return p.EnergyJ }),
				simulated("all energy", chart.Dotted, allEnergy.energy))
		}
		return Chapter{
			Heading: "Energy and delay against density",
			Text:    "OMR sends at 24 dBm, and GeRaF at 9 dB more. The paper goes up to 1,500 nodes/km².",
			Plots: []Plot{
				{delay, "The analysis has every frame and guard of each protocol."},
				{energy, "The analysis has only the paper's terms. For GeRaF they are completed by the data frame and its ACK."},
			},
			Claims: append(densityClaims(omr, geraf), append(equalPowerClaims(reference), Claim{
				"Nodes may move at up to 100 km/h.",
				[]Check{
					delivery("delivered at 100 km/h", moving, atLeast(95)),
					check("delay against that at rest", excess(moving.Mean(delayS), reference.at(omrPowerDBm).Mean(delayS)), "%", within(5)),
				},
			})...),
		}, nil
	}
}

// densityClaims takes runs that begin with the paper's three densities.
func densityClaims(omr, geraf []*measure.Run) []Claim {
	const sparse, dense = 0, 2
	slotsPerHop := func(run *measure.Run) measure.Statistic {
		return run.Mean(measure.IfDelivered(func(p *measure.Packet) float64 { return float64(p.Slots) })).Over(run.Mean(hops))
	}
	delayRatio := func(i int) measure.Statistic { return omr[i].Mean(delayS).Over(geraf[i].Mean(delayS)) }
	costRatio := func(i int) measure.Statistic { return allEnergy.ratio(omr[i], geraf[i]) }
	return []Claim{
		{"The overhead of choosing a relay grows with density.", []Check{
			check("GeRaF's slots a hop at 1,500 against 900 nodes/km²", excess(slotsPerHop(geraf[dense]), slotsPerHop(geraf[sparse])), "%", atLeast(0)),
		}},
		{"OMR is faster than the baseline, and the more so the denser the field.", []Check{
			check("delay over GeRaF's at 900 nodes/km²", delayRatio(sparse), "", atMost(1)),
			check("that ratio at 1,500 over that at 900 nodes/km²", delayRatio(dense).Over(delayRatio(sparse)), "", atMost(1)),
		}},
		{"OMR tolerates density better than the baseline.", []Check{
			check("cost ratio at 1,500 over that at 900 nodes/km², all energy", costRatio(dense).Over(costRatio(sparse)), "", atMost(1)),
			check("cost ratio at 3,000 over that at 1,500 nodes/km², all energy", costRatio(len(omr)-1).Over(costRatio(dense)), "", atMost(1)),
			fact("OMR's own cost at 3,000 over that at 1,500 nodes/km², all energy", allEnergy.ratio(last(omr), omr[dense]), ""),
		}},
	}
}

func equalPowerClaims(reference byPower) []Claim {
	more := Claim{Text: "At the same power, OMR takes more energy than the baseline."}
	faster := Claim{Text: "With less power, OMR has a shorter delay for the same energy."}
	for _, a := range accountings {
		more.Checks = append(more.Checks,
			check("energy over GeRaF's at 33 dBm, "+a.label, a.energy(reference.at(gerafPowerDBm)).Over(a.energy(reference.geraf)), "", atLeast(1)))
		faster.Checks = append(faster.Checks,
			check("delay over GeRaF's at equal energy, "+a.label, delayAtEqualEnergy(a, reference.omr, reference.geraf), "", atMost(1)))
	}
	return []Claim{more, faster}
}

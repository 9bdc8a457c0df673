package evaluation

import (
	"context"
	"fmt"

	"omrsim/study/internal/chart"
	"omrsim/study/internal/theory"
	"omrsim/study/paper/internal/measure"
)

func costBySlots(lab *measure.Lab) writer {
	slots := []float64{4, 6, 8, 12, 16, 24, 32, 48}
	omr := each(slots, func(count float64) *measure.Run { return lab.Want(someTrials/2, set("omr.rach_slots", count)) })
	geraf := wantGeRaF(lab, someTrials)

	return func(context.Context) (Chapter, error) {
		figure := ratioFigure("cost-by-slots", "Cost ratio against RACH slots", chart.Axis{Label: "RACH slots B", Whole: true, Include: zero})
		best := Claim{Text: "More RACH slots save relays but cost airtime, so some B in between is best."}
		for i, a := range accountings {
			ratios := a.ratios(slots, omr, geraf)
			figure.Series = append(figure.Series, ratios.series(a.label, chart.Nth(i), chart.Line))
			least := lowest(ratios.ys)
			for _, end := range []int{0, len(slots) - 1} {
				label := fmt.Sprintf("cost at B = %g over the least, at B = %g, %s", slots[end], slots[least], a.label)
				best.Checks = append(best.Checks, check(label, ratios.ys[end].Over(ratios.ys[least]), "", atLeast(1.05)))
			}
		}
		few, many := omr[0], last(omr)
		return Chapter{
			Heading: "Cost against RACH slots",
			Text:    "Each slot adds 9 bytes to OMR's frame. The payload stays 100 bytes, so the cost pays for that airtime.",
			Plots:   []Plot{{figure, "OMR at 24 dBm and GeRaF at 33 dBm, at 1,200 nodes/km²."}},
			Claims: []Claim{best, {
				"RACH collisions cost energy, but do not hold a packet up.",
				[]Check{
					delivery("delivered with B = 4", few, atLeast(95)),
					check("hops with B = 4 over those with 48", few.Mean(hops).Over(many.Mean(hops)), "", atMost(1.05)),
					check("transmissions with B = 4 over those with 48", few.Mean(transmissions).Over(many.Mean(transmissions)), "", atLeast(1)),
				},
			}, firstResolvableFalls()},
		}, nil
	}
}

func transmissions(p *measure.Packet) float64 { return float64(p.TotalTransmissions) }

func firstResolvableFalls() Claim {
	const relays = 8
	with16, with32 := theory.NewRACH(16).FirstResolvable(relays), theory.NewRACH(32).FirstResolvable(relays)
	claim := Claim{Text: "The chance that relay j is the first resolvable one falls as B grows."}
	for _, j := range []int{1, 2} {
		label := fmt.Sprintf("p(j = %d) of %d relays with B = 32, over that with 16", j, relays)
		claim.Checks = append(claim.Checks, computed(label, with32[j]/with16[j], "", atMost(1)))
	}
	return claim
}

func costByModulation(lab *measure.Lab) writer {
	// Each one's powers lie around its best.
	omr := []tuning{
		wantTuning(lab, "DQPSK", []float64{24, 26, 28, 30, 32}, "radio.modulation=dqpsk"),
		wantTuning(lab, "8-DPSK", []float64{26, 28, 30, 32, 34}, "radio.modulation=8-dpsk"),
		wantTuning(lab, "16-DPSK", []float64{28, 30, 32, 34, 36}, "radio.modulation=16-dpsk"),
	}
	geraf := wantGeRaF(lab, someTrials, "radio.modulation=qpsk")

	return func(context.Context) (Chapter, error) {
		chapter := Chapter{
			Heading: "Cost against modulation",
			Text: "GeRaF uses coherent QPSK at 33 dBm. Each modulation has the paper's threshold, less a coding gain of 3.5 dB. " +
				"More bits a tone shorten OMR's frame, but not its pilots and ID.",
		}
		faster := Claim{Text: "For the same energy, OMR carries the same bits much faster."}
		higher := Claim{Text: "With a modulation of higher order, OMR carries more bits than the baseline for the same energy and delay."}
		for _, a := range accountings {
			figure := ratioFigure("cost-by-modulation-"+a.name, "Cost ratio with "+a.label, powerAxis)
			for i, t := range omr {
				figure.Series = append(figure.Series, a.ratios(t.powersDBm, t.runs, geraf).series(t.label, chart.Nth(i), chart.Line))
			}
			chapter.Plots = append(chapter.Plots, Plot{figure, "At 1,200 nodes/km². A higher threshold needs more power."})
			faster.Checks = append(faster.Checks, check("delay over GeRaF's at equal energy, DQPSK, "+a.label, delayAtEqualEnergy(a, omr[0].runs, geraf), "", atMost(0.67)))
			lowOrder, lowLabel := cheapest(a, omr[0])
			for _, t := range omr[1:] {
				run, label := cheapest(a, t)
				higher.Checks = append(higher.Checks,
					check("cost ratio with "+label+", "+a.label, a.ratio(run, geraf), "", atMost(1)),
					fact("the same over that with "+lowLabel, a.ratio(run, lowOrder), ""))
			}
		}
		chapter.Claims = []Claim{faster, higher}
		return chapter, nil
	}
}

// delayAtEqualEnergy takes OMR's runs in the order of their powers.
func delayAtEqualEnergy(a accounting, omr []*measure.Run, geraf *measure.Run) measure.Statistic {
	energies := curve{ys: each(omr, func(run *measure.Run) measure.Statistic { return a.energy(run).Over(a.energy(geraf)) })}
	return energies.where(1, each(omr, func(run *measure.Run) measure.Statistic { return run.Mean(delayS).Over(geraf.Mean(delayS)) }))
}

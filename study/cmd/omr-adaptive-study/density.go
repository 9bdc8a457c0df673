package main

import (
	"fmt"
	"math"

	"omrsim/study/internal/chart"
)

// The paper's rule and GeRaF cost far more time in dense fields, and get fewer trials there.
// Costs are compared where GeRaF has trials.
var densities = []struct{ perKm2, paperTrials, gerafTrials int }{
	{600, 4000, 0}, {900, 2000, 0}, {1200, 2000, 500}, {3000, 300, 0}, {6000, 30, 0}, {12000, 12, 100},
}

const stripTrials = 2000

// tunedGeraf is the best that docs/paper.md finds for the reference scenario.
var tunedGeraf = rule{"GeRaF, tuned", geraf.settings + " radio.tx_power_dbm=30 geraf.regions=12"}

// density runs the reference scenario at each density, with both RACH models.
func (s *study) density() error {
	counts := s.table("Nodes/km²", "RACH", "Paper: trials", "delivered, %", "transmissions", "Strip: delivered, %", "transmissions", "99th percentile")
	costs := s.table("Nodes/km²", "RACH", "Rule", "Trials", "Energy, J", "Delay, ms", "C_e2e, µJ·s/bit", "Of the paper's")
	var paperCurve, stripCurve []chart.Point
	for _, d := range densities {
		for _, rach := range []string{"collision", "sinr"} {
			density, rules, trials := fmt.Sprint(d.perKm2), []rule{paper, strip}, []int{d.paperTrials, stripTrials}
			if d.gerafTrials > 0 && rach == "collision" { // GeRaF has no RACH
				rules, trials = append(rules, geraf, tunedGeraf), append(trials, d.gerafTrials, d.gerafTrials)
			}
			runs := make([]*measurement, len(rules))
			for i, r := range rules {
				m, err := s.measure(trials[i], r.settings, "field.density_per_km2="+density, "radio.rach="+rach)
				if err != nil {
					return err
				}
				if runs[i] = m; d.gerafTrials > 0 {
					costs.row(density, rach, r.name, fmt.Sprint(len(m.trials)),
						plusMinus(m.mean(energyJ)), plusMinus(m.mean(delayMs)), plusMinus(m.cost()), costShare(m, runs[0]))
				}
			}
			published, ours := runs[0], runs[1]
			counts.row(density, rach, fmt.Sprint(len(published.trials)),
				between(published.percent(delivered), 1), plusMinus(published.mean(transmissions)),
				between(ours.percent(delivered), 1), plusMinus(ours.mean(transmissions)), between(ours.percentile99(), 0))
			if x := float64(d.perKm2); rach == "collision" {
				paperCurve, stripCurve = append(paperCurve, atX(x, published.mean(transmissions))), append(stripCurve, atX(x, ours.mean(transmissions)))
			}
		}
	}
	s.figures = append(s.figures, chart.Figure{
		Name: "adaptive-density", Title: "Transmissions of one packet over 2 km",
		X: chart.Axis{Label: "Density", Unit: "nodes/km²", Log: true}, Y: chart.Axis{Label: "Transmissions", Log: true},
		Series: []chart.Series{paper.series(paperCurve), strip.series(stripCurve)},
	})
	return nil
}

// cost is C_e2e in µJ·s/bit.
func (m *measurement) cost() chart.Point {
	summary := m.result.Metrics.CE2EJsPerBit
	return chart.Estimate(0, 1e6*summary.GetMean(), 1e6*summary.GetCi95())
}

func costShare(m, base *measurement) string {
	if m == base {
		return ""
	}
	return plusMinus(ratio(m.cost(), base.cost()))
}

// ratio adds the relative errors in squares, as for independent means.
func ratio(a, b chart.Point) chart.Point {
	return chart.Estimate(0, a.Y/b.Y, a.Y/b.Y*math.Hypot(a.High/a.Y-1, b.High/b.Y-1))
}

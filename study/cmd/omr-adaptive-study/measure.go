package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"omrsim/bridge/schema"
	"omrsim/internal/estimate"
	"omrsim/study/internal/chart"
	"omrsim/study/scenario"
	"omrsim/study/sim"
)

// rule is a way to forward, and the settings that choose it.
type rule struct{ name, settings string }

var (
	paper    = rule{"paper", "protocol=omr"}
	strip    = rule{"strip", "protocol=omr-adaptive"}
	hopCount = rule{"hop count", "protocol=omr-adaptive omr.forwarding=hop-count"}
	geraf    = rule{"GeRaF", "protocol=geraf"}
	allRules = []rule{paper, strip, hopCount, geraf}
)

func (r rule) series(points []chart.Point) chart.Series {
	return chart.Series{Label: r.name, Colour: chart.Nth(slices.Index(allRules, r)), Points: points}
}

// trials scales a number of trials, and leaves enough for an interval.
func (s *study) trials(full int) int { return max(2, int(float64(full)*s.share)) }

// compose changes the reference scenario by settings that spaces separate.
func compose(seed uint64, trials int, settings ...string) (*schema.Scenario, error) {
	return scenario.Compose("", strings.Fields(fmt.Sprintf("seed=%d trials=%d %s", seed, trials, strings.Join(settings, " ")))...)
}

// measurement is the packets and floods of one or more runs.
type measurement struct {
	plan   *scenario.Plan // of the last run
	result *schema.Result // likewise
	trials [][]sim.PacketRow
	floods []*schema.Floods
}

func (s *study) measure(trials int, settings ...string) (*measurement, error) {
	composed, err := compose(s.seed, s.trials(trials), settings...)
	if err != nil {
		return nil, err
	}
	m := &measurement{}
	return m, s.add(m, composed)
}

func (s *study) add(m *measurement, composed *schema.Scenario) (err error) {
	if m.plan, err = scenario.NewPlan(composed); err != nil {
		return err
	}
	trials := make([][]sim.PacketRow, composed.GetTrials())
	m.result, err = sim.Run(s.ctx, m.plan, sim.Options{Jobs: s.jobs, Packet: func(row sim.PacketRow) {
		trials[row.Trial] = append(trials[row.Trial], row)
	}})
	m.trials = append(m.trials, trials...)
	if floods := m.result.GetAdvertisements(); floods.GetCount() > 0 {
		m.floods = append(m.floods, floods)
	}
	return err
}

// figure gives a packet's value, and whether it counts.
type figure func(sim.PacketRow) (float64, bool)

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func delivered(row sim.PacketRow) (float64, bool)     { return oneIf(row.Delivered), true }
func transmissions(row sim.PacketRow) (float64, bool) { return float64(row.TotalTransmissions), true }
func energyJ(row sim.PacketRow) (float64, bool)       { return row.EnergyJ, true }
func delayMs(row sim.PacketRow) (float64, bool)       { return 1000 * row.Delay.Seconds(), row.Delivered }

func (m *measurement) sample(of figure) *estimate.Sample {
	all := &estimate.Sample{}
	for _, rows := range m.trials {
		var trial estimate.Sample
		for _, row := range rows {
			if value, counts := of(row); counts {
				trial.Observe(value)
			}
		}
		all.AddTrial(&trial)
	}
	return all
}

func (m *measurement) mean(of figure) chart.Point {
	sample := m.sample(of)
	return chart.Estimate(0, sample.Mean(), sample.HalfWidth95())
}

func (m *measurement) percent(of figure) chart.Point {
	sample := m.sample(of)
	low, high := sample.Proportion95()
	return chart.Point{Y: 100 * sample.Mean(), Low: 100 * low, High: 100 * high}
}

// percentile99 is the least total_transmissions that 99 % of the packets keep to. Its interval
// is between the ranks that the binomial's normal approximation gives.
func (m *measurement) percentile99() chart.Point {
	var counts []float64
	for _, row := range slices.Concat(m.trials...) {
		counts = append(counts, float64(row.TotalTransmissions))
	}
	slices.Sort(counts)
	n := float64(len(counts))
	rank, spread := 0.99*n, 1.96*math.Sqrt(0.99*0.01*n)
	if rank+spread >= n {
		return chart.Point{Y: math.NaN()}
	}
	at := func(rank float64) float64 { return counts[int(math.Ceil(rank))-1] }
	return chart.Point{Y: at(rank), Low: at(rank - spread), High: at(rank + spread)}
}

// floodCost gives the mean transmissions, energy and reach of one sink's flood.
func (m *measurement) floodCost() string {
	if len(m.floods) == 0 {
		return ""
	}
	var frames, joules, reach float64
	for _, f := range m.floods {
		frames += f.TotalTransmissions.GetMean()
		joules += f.EnergyJ.GetMean()
		reach += f.Reach.GetMean()
	}
	runs := float64(len(m.floods))
	return fmt.Sprintf("%.0f frames, %.1f J, reach %.1f %%", frames/runs, joules/runs, 100*reach/runs)
}

func atX(x float64, p chart.Point) chart.Point {
	p.X = x
	return p
}

// plusMinus rounds to two digits of the interval, and at most four decimals.
func plusMinus(p chart.Point) string {
	halfWidth := p.High - p.Y
	if !(halfWidth > 0) {
		return between(chart.Point{Y: p.Y}, 0)
	}
	decimals := min(4, max(0, 1-int(math.Floor(math.Log10(halfWidth)))))
	return fmt.Sprintf("%.*f ± %.*f", decimals, p.Y, decimals, halfWidth)
}

func between(p chart.Point, decimals int) string {
	text := func(x float64) string { return strconv.FormatFloat(x, 'f', decimals, 64) }
	switch {
	case math.IsNaN(p.Y):
		return ""
	case !(p.Low < p.High):
		return text(p.Y)
	}
	return fmt.Sprintf("%s (%s to %s)", text(p.Y), text(p.Low), text(p.High))
}

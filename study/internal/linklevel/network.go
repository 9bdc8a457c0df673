package linklevel

import (
	"fmt"
	"strings"

	"omrsim/bridge/schema"
	"omrsim/study/scenario"
	"omrsim/study/sim"
)

// simulate runs the reference scenario with some changes.
func (lab Lab) simulate(trials int, changes ...string) (*schema.Result, error) {
	given, err := scenario.Compose("", append([]string{fmt.Sprint("trials=", trials)}, changes...)...)
	if err != nil {
		return nil, err
	}
	plan, err := scenario.NewPlan(given)
	if err != nil {
		return nil, err
	}
	return sim.Run(lab.Context, plan, sim.Options{Jobs: lab.Jobs})
}

// network compares the two kinds of detection from end to end.
func (lab Lab) network() (*Finding, error) {
	const trials = 400
	f := &Finding{}
	f.table("Change", "Detection", "Delivered (%)", "Hops", "Delay (ms)", "Frames sent", "Energy (mJ)", "C_e2e (µJ·s/bit)")
	for _, c := range []struct {
		changes    string
		detections []string
	}{
		{"", []string{"outage", "fading"}},
		{"radio.branches=1", []string{"fading"}},
		{"radio.branches=1 radio.taps=1", []string{"fading"}},
		{"radio.tx_power_dbm=15", []string{"outage", "fading"}},
		{"field.density_per_km2=300", []string{"outage", "fading"}},
		{"protocol=omr-adaptive", []string{"outage", "fading"}},
		{"protocol=geraf", []string{"outage", "fading"}},
	} {
		for _, detection := range c.detections {
			result, err := lab.simulate(trials, append(strings.Fields(c.changes), "radio.detection="+detection)...)
			if err != nil {
				return nil, err
			}
			name, delivered, m := "none", result.GetDeliveryInterval(), result.GetMetrics()
			if c.changes != "" {
				name = "`" + c.changes + "`"
			}
			f.row(name, "`"+detection+"`",
				fmt.Sprintf("%.1f (%.1f to %.1f)", 100*result.GetDeliveryRatio(), 100*delivered.GetLow(), 100*delivered.GetHigh()),
				summarized(m.GetHops(), 1), summarized(m.GetDelayS(), 1e3), summarized(m.GetTotalTransmissions(), 1),
				summarized(m.GetEnergyJ(), 1e3), summarized(m.GetCE2EJsPerBit(), 1e6))
		}
	}
	return f, nil
}

func summarized(s *schema.Summary, scale float64) string {
	if s == nil || s.Ci95 == nil {
		return "–"
	}
	return fmt.Sprintf("%.1f ± %.1f", s.GetMean()*scale, s.GetCi95()*scale)
}

package main

import (
	"fmt"

	"omrsim/study/internal/chart"
)

// The sink stands in the middle of a square field of 1.4 km.
const (
	loadField   = "field.distance_m=0 field.margin_m=700"
	loadSources = 20
	loadTraffic = "flows.0.traffic=poisson flows.0.packets=25 flows.0.start_s=10"
	loadTrials  = 12
)

var packetsPerSecond = []float64{1, 2, 5, 10, 20, 50, 100}

func (s *study) load() error {
	offered := chart.Axis{Label: "Offered load", Unit: "packets/s", Log: true}
	delivery := chart.Figure{
		Name: "adaptive-load-delivery", Title: "Delivery from 20 sources to one sink", X: offered, Y: chart.Axis{Label: "Delivered", Unit: "%"},
	}
	delay := chart.Figure{
		Name: "adaptive-load-delay", Title: "Delay from 20 sources to one sink", X: offered, Y: chart.Axis{Label: "Delay", Unit: "ms", Log: true},
	}
	columns, rows := []string{"Packets/s"}, make([][]string, len(packetsPerSecond))
	for _, r := range allRules {
		columns = append(columns, r.name+", %", "ms")
		var shares, delays []chart.Point
		for i, rate := range packetsPerSecond {
			m, err := s.measure(loadTrials, r.settings, loadField, loadTraffic,
				fmt.Sprintf("flows.0.random_sources=%d flows.0.interval_s=%g", loadSources, loadSources/rate))
			if err != nil {
				return err
			}
			shares, delays = append(shares, atX(rate, m.percent(delivered))), append(delays, atX(rate, m.mean(delayMs)))
			rows[i] = append(rows[i], between(shares[i], 1), plusMinus(delays[i]))
		}
		delivery.Series, delay.Series = append(delivery.Series, r.series(shares)), append(delay.Series, r.series(delays))
	}
	t := s.table(columns...)
	for i, cells := range rows {
		t.row(append([]string{fmt.Sprint(packetsPerSecond[i])}, cells...)...)
	}
	s.figures = append(s.figures, delivery, delay)
	return nil
}

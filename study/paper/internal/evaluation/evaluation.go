// Package evaluation redoes the paper's results, chapter by chapter.
package evaluation

import (
	"context"
	"fmt"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"omrsim/study/internal/chart"
	"omrsim/study/internal/page"
	"omrsim/study/internal/replay"
	"omrsim/study/paper/internal/measure"
)

// Chapter is one topic of the paper.
type Chapter struct {
	Heading, Text string
	Plots         []Plot
	Tables        []page.Table
	Replay        *replay.Replay
	Claims        []Claim
}

// Plot is a figure with its caption.
type Plot struct {
	chart.Figure
	Caption string
}

// A writer turns the runs that it asked for into a chapter, once they are simulated.
type writer func(context.Context) (Chapter, error)

// Evaluate simulates all that the chapters need in the lab, and writes them.
func Evaluate(ctx context.Context, lab *measure.Lab, jobs int, progress func(finished, total int)) ([]Chapter, error) {
	var writers []writer
	for _, ask := range []func(*measure.Lab) writer{
		costByPower, costByControlFrame, costWhenTuned, costBySlots, costByModulation, energyAndDelay,
		agreement, limits, progressByRelays, retransmissions, falseAlarms, delaySpread, concurrentPackets,
	} {
		writers = append(writers, ask(lab))
	}
	if err := lab.Simulate(ctx, jobs, progress); err != nil {
		return nil, err
	}
	var chapters []Chapter
	for _, write := range writers {
		chapter, err := write(ctx)
		if err != nil {
			return nil, err
		}
		chapters = append(chapters, chapter)
	}
	return chapters, nil
}

// The paper's settings.
const (
	referenceDensity = 1200.0
	omrPowerDBm      = 24.0
	gerafPowerDBm    = 33.0
)

var densities = []float64{900, referenceDensity, 1500}

// Trials of the runs that count rare events, and of the others.
const (
	manyTrials = 2400
	someTrials = 300
)

func set(key string, value any) string { return fmt.Sprint(key, "=", value) }
func density(perKm2 float64) string    { return set("field.density_per_km2", perKm2) }
func power(dBm float64) string         { return set("radio.tx_power_dbm", dBm) }

// wantGeRaF is for the paper's baseline, at its 33 dBm unless a change says otherwise.
func wantGeRaF(lab *measure.Lab, trials int, changes ...string) *measure.Run {
	return lab.Want(trials, append([]string{"protocol=geraf", power(gerafPowerDBm)}, changes...)...)
}

func each[X, Y any](xs []X, f func(X) Y) []Y {
	ys := make([]Y, len(xs))
	for i, x := range xs {
		ys[i] = f(x)
	}
	return ys
}

func last[T any](values []T) T { return values[len(values)-1] }

// curve is a figure at several settings of one key.
type curve struct {
	xs []float64
	ys []measure.Statistic
}

// series cuts the intervals off at 0, under which none of the figures can be.
func (c curve) series(label string, colour chart.Colour, style chart.Style) chart.Series {
	series := chart.Series{Label: label, Colour: colour, Style: style}
	for i, y := range c.ys {
		estimate := y.Estimate()
		series.Points = append(series.Points, chart.Point{X: c.xs[i], Y: estimate.Value, Low: max(estimate.Low, 0), High: estimate.High})
	}
	return series
}

func perKm2(density float64) string {
	return message.NewPrinter(language.English).Sprint(density) + " nodes/km²"
}

func dBm(power float64) string { return fmt.Sprint(power, " dBm") }

var (
	densityAxis = chart.Axis{Label: "Density", Unit: "nodes/km²"}
	powerAxis   = chart.Axis{Label: "OMR's transmit power", Unit: "dBm"}
	zero        = []float64{0}
)

package evaluation

import (
	"context"

	"gonum.org/v1/gonum/stat"

	"omrsim/study/internal/chart"
	"omrsim/study/paper/internal/measure"
)

const (
	histogramTrials = 8000
	shortPath       = "field.distance_m=600"
)

var (
	spreadUs      = measure.IfDelivered(func(p *measure.Packet) float64 { return p.DelaySpread.Seconds() * 1e6 })
	lastArrivalUs = measure.IfDelivered(func(p *measure.Packet) float64 { return (p.FlightS + p.DelaySpread.Seconds()) * 1e6 })
)

func moment(of func(values, weights []float64) float64, run *measure.Run, figure measure.Figure) measure.Statistic {
	return func(s measure.Sample) float64 { return of(run.Values(s, figure), nil) }
}

func delaySpread(lab *measure.Lab) writer {
	widthsM := []float64{100, 125, 150, 175, 200}
	runs := each(densities, func(perKm2 float64) []*measure.Run {
		return each(widthsM, func(widthM float64) *measure.Run {
			return lab.Want(manyTrials/2, shortPath, density(perKm2), set("omr.strip_width_m", widthM))
		})
	})
	dense := lab.Want(histogramTrials, shortPath, density(last(densities)))
	narrow := lab.Want(histogramTrials/2, shortPath, density(last(densities)), "omr.strip_width_m=100")
	withPrefix := func(prefixS float64) *measure.Run {
		return lab.Want(someTrials, "radio.profile=custom", set("radio.prefix_s", prefixS))
	}
	prefixes := prefixRuns{lab.Want(someTrials), withPrefix(4.7e-6), withPrefix(0.8e-6)}

	return func(context.Context) (Chapter, error) {
		mean := func(run *measure.Run) measure.Statistic { return run.Mean(spreadUs) }
		deviation := func(run *measure.Run) measure.Statistic { return moment(stat.StdDev, run, spreadUs) }
		byWidth := func(name, label string, of func(*measure.Run) measure.Statistic) chart.Figure {
			figure := chart.Figure{
				Name: name, Title: label + " of the delay spread",
				X: chart.Axis{Label: "Strip width", Unit: "m"}, Y: chart.Axis{Label: label, Unit: "µs", Include: zero},
			}
			for i := range densities {
				figure.Series = append(figure.Series, curve{widthsM, each(runs[i], of)}.series(perKm2(densities[i]), chart.Nth(i), chart.Line))
			}
			return figure
		}
		histogram := func(name, label string, figure measure.Figure) chart.Figure {
			return chart.Figure{
				Name: name, Title: label + " at the sink", X: chart.Axis{Label: label, Unit: "µs"}, Y: chart.Axis{Label: "Packets", Unit: "%"},
				Series: []chart.Series{chart.Histogram("", dense.Values(measure.All, figure), 50)},
			}
		}
		sparse := last(runs[0])
		return Chapter{
			Heading: "Delay spread",
			Text: "The spread is between the first and the last copy that reach the sink, 600 m from the source, in the round of delivery. " +
				"Unless a check says otherwise, the strip is 200 m wide with 1,500 nodes/km².",
			Plots: []Plot{
				{byWidth("delay-spread-by-width", "Mean", mean), "The paper has about 2 µs."},
				{byWidth("delay-spread-deviation", "Standard deviation", deviation), "The paper has at most 0.35 µs, rising with the width."},
				{histogram("delay-spread-histogram", "Delay spread", spreadUs), "With 1,500 nodes/km² in a strip of 200 m."},
				{histogram("last-arrival-histogram", "Last arrival", lastArrivalUs), "The last copy's whole time of flight from the source, which is near the paper's 2 µs."},
			},
			Claims: []Claim{
				{"The delay spread is about 2 µs.", []Check{
					check("mean", mean(dense), "µs", bounds{1.5, 2.5}),
					fact("standard deviation, which the paper puts at up to 0.35 µs", deviation(dense), "µs"),
					fact("mean time of flight of the last copy", dense.Mean(lastArrivalUs), "µs"),
				}},
				{"The spread hardly depends on density, and varies more in a wider strip.", []Check{
					check("mean at 1,500 against 900 nodes/km²", excess(mean(dense), mean(sparse)), "%", within(15)),
					check("the same in a strip of 100 m", excess(mean(narrow), mean(runs[0][0])), "%", within(15)),
					check("standard deviation at 200 m over that at 100 m", deviation(dense).Over(deviation(narrow)), "", atLeast(1)),
				}},
				{"The spread is close to normally distributed.", []Check{
					check("skewness", moment(stat.Skew, dense, spreadUs), "", within(0.5)),
				}},
				prefixes.claim(),
			},
		}, nil
	}
}

// prefixRuns differ only in the cyclic prefix, over the full 2 km.
type prefixRuns struct{ reference, lte, wifi *measure.Run }

func (p prefixRuns) claim() Claim {
	moreHops := func(run *measure.Run) measure.Statistic { return excess(run.Mean(hops), p.reference.Mean(hops)) }
	return Claim{"LTE's cyclic prefix is long enough for OMR, and 802.11g's is not.", []Check{
		check("more hops over 2 km with 4.7 µs than with 24 µs", moreHops(p.lte), "%", within(5)),
		check("more hops with 0.8 µs, where no link has echoes", moreHops(p.wifi), "%", atLeast(5)),
		delivery("delivered with 0.8 µs", p.wifi, bounds{}),
	}}
}

package evaluation

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"omrsim/study/internal/chart"
	"omrsim/study/paper/internal/measure"
)

var (
	hops   = measure.IfDelivered(func(p *measure.Packet) float64 { return float64(p.Hops) })
	delayS = measure.IfDelivered(func(p *measure.Packet) float64 { return p.Delay.Seconds() })

	stripDecoders = measure.IfDelivered(func(p *measure.Packet) float64 { return float64(p.StripDecoders) })
)

// accounting is a way to count a packet's energy.
type accounting struct {
	name, label string
	energyJ     measure.Figure
}

var (
	paperTerms  = accounting{"paper-terms", "the paper's energy terms", func(p *measure.Packet) float64 { return p.PaperEnergyJ }}
	allEnergy   = accounting{"all-energy", "all energy", func(p *measure.Packet) float64 { return p.EnergyJ }}
	accountings = []accounting{paperTerms, allEnergy}
)

// energy charges lost packets to the delivered ones.
func (a accounting) energy(run *measure.Run) measure.Statistic {
	return run.Mean(a.energyJ).Over(run.Mean(measure.Delivered))
}

func (a accounting) edp(run *measure.Run) measure.Statistic {
	return func(s measure.Sample) float64 { return a.energy(run)(s) * run.Mean(delayS)(s) }
}

// ratio is of the cost per payload bit, as all runs have the same payload.
func (a accounting) ratio(omr, geraf *measure.Run) measure.Statistic {
	return a.edp(omr).Over(a.edp(geraf))
}

// ratios compares each of OMR's runs with one of GeRaF.
func (a accounting) ratios(xs []float64, omr []*measure.Run, geraf *measure.Run) curve {
	return curve{xs, each(omr, func(run *measure.Run) measure.Statistic { return a.ratio(run, geraf) })}
}

func ratioFigure(name, title string, x chart.Axis, levels ...chart.Reference) chart.Figure {
	return chart.Figure{
		Name: name, Title: title, X: x,
		Y:          chart.Axis{Label: "Cost of OMR over cost of GeRaF", Include: zero},
		References: append(levels, chart.Reference{Label: "break-even", Value: 1}),
	}
}

var paperGain = chart.Reference{Label: "40 % gain", Value: 0.6}

// excess is by how many per cent a figure is over another.
func excess(figure, other measure.Statistic) measure.Statistic {
	return func(s measure.Sample) float64 { return 100 * (figure(s)/other(s) - 1) }
}

func gain(ratio measure.Statistic) measure.Statistic {
	return excess(ratio, measure.Exactly(1)).Times(-1)
}

func difference(figure, other measure.Statistic) measure.Statistic {
	return func(s measure.Sample) float64 { return figure(s) - other(s) }
}

// lowest is the index of the least value.
func lowest(figures []measure.Statistic) int {
	best, least := 0, math.Inf(1)
	for i, figure := range figures {
		if value := figure(measure.All); value < least {
			best, least = i, value
		}
	}
	return best
}

// bottom is the x of the least y, from a parabola through the logarithms of the five points around it.
func (c curve) bottom() measure.Statistic {
	const points = 5
	first := min(max(0, lowest(c.ys)-points/2), len(c.xs)-points)
	return func(s measure.Sample) float64 {
		powers, logs := mat.NewDense(points, 3, nil), mat.NewVecDense(points, nil)
		for i := range points {
			x := c.xs[first+i]
			powers.SetRow(i, []float64{1, x, x * x})
			logs.SetVec(i, math.Log(c.ys[first+i](s)))
		}
		var parabola mat.VecDense
		if err := parabola.SolveVec(powers, logs); err != nil || !(parabola.AtVec(2) > 0) {
			return math.NaN()
		}
		return -parabola.AtVec(1) / (2 * parabola.AtVec(2))
	}
}

// where gives the value of another figure at the last place that the curve crosses a level, or NaN
// if it does not. Between neighbouring points, it takes both as straight in their logarithms.
func (c curve) where(level float64, other []measure.Statistic) measure.Statistic {
	return func(s measure.Sample) float64 {
		for i := len(c.ys) - 1; i > 0; i-- {
			from, to := math.Log(c.ys[i-1](s)/level), math.Log(c.ys[i](s)/level)
			if from*to <= 0 {
				return other[i-1](s) * math.Pow(other[i](s)/other[i-1](s), from/(from-to))
			}
		}
		return math.NaN()
	}
}

// crossing is the x at which the curve crosses a level.
func (c curve) crossing(level float64) measure.Statistic {
	return c.where(level, each(c.xs, measure.Exactly))
}

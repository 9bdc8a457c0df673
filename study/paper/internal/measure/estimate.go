package measure

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"omrsim/internal/estimate"
)

// Groups is how many parts the trials of each run are dealt into.
const Groups = 20

// Sample is all trials, or all but one group of them.
type Sample int

// All is every trial.
const All Sample = -1

// Has reports whether the packet's trial is in the sample.
func (s Sample) Has(p *Packet) bool { return p.Trial%Groups != int(s) }

// Figure is a value of a packet, or NaN if it has none.
type Figure func(*Packet) float64

// Statistic is anything that is computed from a sample of one run or many.
type Statistic func(Sample) float64

// Interval is a value with its 95 % confidence interval.
type Interval struct{ Value, Low, High float64 }

// Estimate is the jackknife that leaves out one group at a time. Runs with one seed share
// fields trial by trial, and leaving the same trials out of all allows for that.
func (f Statistic) Estimate() Interval {
	value, without := f(All), make([]float64, Groups)
	for group := range without {
		without[group] = f(Sample(group))
	}
	standardError := stat.StdDev(without, nil) * (Groups - 1) / math.Sqrt(Groups)
	half := distuv.StudentsT{Sigma: 1, Nu: Groups - 1}.Quantile(0.975) * standardError
	return Interval{value, value - half, value + half}
}

// Over is the ratio of two statistics.
func (f Statistic) Over(other Statistic) Statistic {
	return func(s Sample) float64 { return f(s) / other(s) }
}

// Times scales a statistic.
func (f Statistic) Times(factor float64) Statistic {
	return func(s Sample) float64 { return f(s) * factor }
}

// Exactly is a statistic that needs no trials.
func Exactly(value float64) Statistic { return func(Sample) float64 { return value } }

// Values lists a figure of the sample's packets that have it.
func (r *Run) Values(s Sample, figure Figure) (values []float64) {
	for i := range r.Packets {
		if p := &r.Packets[i]; s.Has(p) {
			if value := figure(p); !math.IsNaN(value) {
				values = append(values, value)
			}
		}
	}
	return values
}

// Mean is over the packets that have the figure.
func (r *Run) Mean(figure Figure) Statistic {
	return func(s Sample) float64 { return stat.Mean(r.Values(s, figure), nil) }
}

// Delivery is the share of packets that arrive, with Wilson's interval, which has a width also if all do.
func (r *Run) Delivery() Interval {
	var all, trial estimate.Sample
	for i := range r.Packets {
		trial.Observe(Delivered(&r.Packets[i]))
		if i+1 == len(r.Packets) || r.Packets[i+1].Trial != r.Packets[i].Trial {
			all.AddTrial(&trial)
			trial = estimate.Sample{}
		}
	}
	low, high := all.Proportion95()
	return Interval{all.Mean(), low, high}
}

// IfDelivered leaves out the lost packets.
func IfDelivered(figure Figure) Figure {
	return func(p *Packet) float64 {
		if !p.Delivered {
			return math.NaN()
		}
		return figure(p)
	}
}

// Delivered is 1 or 0.
func Delivered(p *Packet) float64 {
	if p.Delivered {
		return 1
	}
	return 0
}

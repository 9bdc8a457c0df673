// Package estimate turns per-packet figures into means with confidence
// intervals, in constant memory.
//
// The packets of one trial share a field, so they are not independent. With
// several trials the interval therefore comes from the spread between trials.
package estimate

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Sample holds one figure's observations. The zero value is an empty first trial.
type Sample struct {
	count, mean, squares float64 // squares is Σ(x − mean)²

	// Sums over merged trials that have observations, each with n of them that
	// add up to n·origin + d. The origin keeps the squares small.
	trials, origin, nn, nd, dd float64
	merges                     int
}

// Observe adds one observation to a sample of a single trial.
func (s *Sample) Observe(x float64) { s.pool(1, x, 0) }

func (s *Sample) pool(count, mean, squares float64) {
	delta, total := mean-s.mean, s.count+count
	s.squares += squares + delta*delta*s.count*count/total
	s.mean += delta * (count / total)
	s.count = total
}

// AddTrial adds a sample that was filled by Observe.
func (s *Sample) AddTrial(trial *Sample) {
	s.merges++
	if trial.count == 0 {
		return
	}
	if s.trials == 0 {
		s.origin = trial.mean
	}
	n, d := trial.count, trial.count*(trial.mean-s.origin)
	s.trials++
	s.nn += n * n
	s.nd += n * d
	s.dd += d * d
	s.pool(trial.count, trial.mean, trial.squares)
}

// Mean is NaN without observations.
func (s *Sample) Mean() float64 {
	if s.count == 0 {
		return math.NaN()
	}
	return s.mean
}

// Std is the standard deviation of the observations, or NaN with fewer than two.
func (s *Sample) Std() float64 {
	if s.count < 2 {
		return math.NaN()
	}
	return math.Sqrt(s.squares / (s.count - 1))
}

// standardError also gives the number of independent units behind it.
func (s *Sample) standardError() (value, units float64) {
	if s.merges < 2 {
		return s.Std() / math.Sqrt(s.count), s.count
	}
	shift := s.mean - s.origin
	residuals := max(0, s.dd-2*shift*s.nd+shift*shift*s.nn)
	return math.Sqrt(residuals*s.trials/(s.trials-1)) / s.count, s.trials
}

// HalfWidth95 is half the width of Student's 95 % interval for the mean, or NaN
// with fewer than two independent units.
func (s *Sample) HalfWidth95() float64 {
	standardError, units := s.standardError()
	if units < 2 {
		return math.NaN()
	}
	return studentQuantile(units) * standardError
}

func studentQuantile(units float64) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: units - 1}.Quantile(0.975)
}

// Proportion95 is Wilson's 95 % interval for a sample of zeros and ones. Unlike
// Student's, it has a width when all observations are equal.
func (s *Sample) Proportion95() (low, high float64) {
	p := s.Mean()
	standardError, n := s.standardError()
	if spread := p * (1 - p); spread > 0 && n > 1 {
		// As many independent observations as would give this standard error, and
		// fewer for its own uncertainty (Korn and Graubard's correction).
		doubt := studentQuantile(s.count) / studentQuantile(n)
		n = max(min(spread/(standardError*standardError), s.count)*doubt*doubt, n)
	}
	z := distuv.UnitNormal.Quantile(0.975)
	centre := (p + z*z/(2*n)) / (1 + z*z/n)
	half := z * math.Sqrt(p*(1-p)/n+z*z/(4*n*n)) / (1 + z*z/n)
	return max(0, min(p, centre-half)), min(1, max(p, centre+half))
}

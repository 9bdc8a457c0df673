package theory

import "math"

// negligible is the chance below which a distribution's tails are cut.
const negligible = 1e-13

// Counts is the distribution of a whole number: P[i] is the chance of First+i.
type Counts struct {
	First int
	P     []float64
}

func certain(count int) Counts { return Counts{count, []float64{1}} }

// Mean is the expected count.
func (c Counts) Mean() float64 {
	mean := 0.0
	for i, p := range c.P {
		mean += p * float64(c.First+i)
	}
	return mean
}

func (c Counts) last() int { return c.First + len(c.P) - 1 }

func (c Counts) mass() float64 {
	mass := 0.0
	for _, p := range c.P {
		mass += p
	}
	return mass
}

// poisson works outwards from the mode, so that no term underflows on the way.
func poisson(mean float64) Counts {
	if mean <= 0 {
		return certain(0)
	}
	mode, reach := int(mean), int(8*math.Sqrt(mean))+12
	c := Counts{First: max(0, mode-reach)}
	c.P = make([]float64, mode+reach-c.First+1)
	logFactorial, _ := math.Lgamma(float64(mode + 1))
	peak := math.Exp(float64(mode)*math.Log(mean) - mean - logFactorial)
	for k, p := mode, peak; k <= c.last(); k++ {
		c.P[k-c.First] = p
		p *= mean / float64(k+1)
	}
	for k, p := mode, peak; k >= c.First; k-- {
		c.P[k-c.First] = p
		p *= float64(k) / mean
	}
	return c.trimmed()
}

func (c Counts) trimmed() Counts {
	for len(c.P) > 0 && c.P[0] < negligible {
		c.First, c.P = c.First+1, c.P[1:]
	}
	for len(c.P) > 0 && c.P[len(c.P)-1] < negligible {
		c.P = c.P[:len(c.P)-1]
	}
	return c
}

// add mixes in another distribution. c must start at 0, as the zero value does.
func (c *Counts) add(weight float64, other Counts) {
	if missing := other.last() - c.last(); missing > 0 {
		c.P = append(c.P, make([]float64, missing)...)
	}
	for i, p := range other.P {
		c.P[other.First+i] += weight * p
	}
}

// plus is the distribution of the sum of two independent counts.
func (c Counts) plus(other Counts) Counts {
	sum := Counts{c.First + other.First, make([]float64, len(c.P)+len(other.P))}
	for i, p := range c.P {
		shifted := sum.P[i:]
		for j, q := range other.P {
			shifted[j] += p * q
		}
	}
	return sum.trimmed()
}

// withoutZero drops the chance of 0, and leaves the rest as it is.
func (c Counts) withoutZero() Counts {
	if c.First > 0 || len(c.P) == 0 {
		return c
	}
	return Counts{1, c.P[1:]}
}

// emptyTries is how often a Poisson count is 0 before it is not.
func emptyTries(mean float64) float64 { return 1 / math.Expm1(mean) }

// untilNotZero is a Poisson count that is drawn until it is not 0.
func untilNotZero(mean float64) Counts {
	c := poisson(mean).withoutZero()
	scale := 1 + emptyTries(mean)
	for i := range c.P {
		c.P[i] *= scale
	}
	return c
}

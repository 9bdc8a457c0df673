package evaluation

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"omrsim/study/paper/internal/measure"
)

// Verdict is what the data say of a claim or of one check.
type Verdict string

// The verdicts.
const (
	Holds     Verdict = "holds"
	Fails     Verdict = "fails"
	Partly    Verdict = "holds in part"
	Undecided Verdict = "undecided"
)

// Claim is a statement of the paper, in our words.
type Claim struct {
	Text   string
	Checks []Check
}

// Check is a figure, and the range in which it bears a claim out. The zero range is for
// a figure that only informs.
type Check struct {
	Label string
	measure.Interval
	Unit  string
	needs bounds
}

type bounds struct{ least, most float64 }

func atLeast(x float64) bounds { return bounds{x, math.Inf(1)} }
func atMost(x float64) bounds  { return bounds{math.Inf(-1), x} }
func within(x float64) bounds  { return bounds{-x, x} }

func check(label string, figure measure.Statistic, unit string, needs bounds) Check {
	return Check{label, sampled(figure), unit, needs}
}

// sampled has no interval if the trials did not vary, as when an event is too rare for them.
func sampled(figure measure.Statistic) measure.Interval {
	i := figure.Estimate()
	if i.High-i.Low <= 1e-12*math.Abs(i.Value) {
		i.Low, i.High = math.NaN(), math.NaN()
	}
	return i
}

func computed(label string, value float64, unit string, needs bounds) Check {
	return Check{label, exact(value), unit, needs}
}

func exact(value float64) measure.Interval {
	return measure.Interval{Value: value, Low: value, High: value}
}

func delivery(label string, run *measure.Run, needs bounds) Check {
	share := run.Delivery()
	return Check{label, measure.Interval{Value: 100 * share.Value, Low: 100 * share.Low, High: 100 * share.High}, "%", needs}
}

func fact(label string, figure measure.Statistic, unit string) Check {
	return check(label, figure, unit, bounds{})
}

// Verdict holds or fails only if the whole interval does. It is empty if the figure only informs.
func (c Check) Verdict() Verdict {
	switch {
	case c.needs == bounds{}:
		return ""
	case c.needs.least <= c.Low && c.High <= c.needs.most:
		return Holds
	case c.High < c.needs.least || c.needs.most < c.Low:
		return Fails
	}
	return Undecided
}

// Verdict sums up the checks.
func (c Claim) Verdict() Verdict {
	some := func(verdict Verdict) bool {
		return slices.ContainsFunc(c.Checks, func(check Check) bool { return check.Verdict() == verdict })
	}
	switch {
	case some(Holds) && some(Fails):
		return Partly
	case some(Fails):
		return Fails
	case some(Undecided):
		return Undecided
	}
	return Holds
}

// Figure is the value with its interval and unit.
func (c Check) Figure() string {
	if !isFinite(c.Value) {
		return "none in the range tried"
	}
	return withUnit(plusMinus(c.Interval), c.Unit)
}

// Needs puts the check's range in words.
func (c Check) Needs() string {
	least, most := minus(fmt.Sprint(c.needs.least)), minus(fmt.Sprint(c.needs.most))
	switch {
	case c.needs == bounds{}:
		return ""
	case math.IsInf(c.needs.most, 1):
		return withUnit("≥ "+least, c.Unit)
	case math.IsInf(c.needs.least, -1):
		return withUnit("≤ "+most, c.Unit)
	}
	return withUnit(least+" to "+most, c.Unit)
}

func withUnit(number, unit string) string { return strings.TrimSpace(number + " " + unit) }

func minus(number string) string { return strings.Replace(number, "-", "−", 1) }

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// plusMinus rounds to the second digit of the half width, or without one to three digits. It spells a lopsided interval out.
func plusMinus(i measure.Interval) string {
	half := (i.High - i.Low) / 2
	rounded := func(x, guide float64, digits int) string {
		decimals := digits - 1 - int(math.Floor(math.Log10(math.Abs(guide))))
		text := strconv.FormatFloat(x, 'f', max(0, decimals), 64)
		if strings.Trim(text, "-0.") == "" {
			return strings.TrimPrefix(text, "-")
		}
		return minus(text)
	}
	switch {
	case !isFinite(i.Value):
		return "none"
	case !isFinite(half):
		return rounded(i.Value, cmp.Or(i.Value, 100), 3) + " ± ?"
	case half == 0:
		return rounded(i.Value, cmp.Or(i.Value, 100), 3)
	case math.Abs(i.Low+half-i.Value) > half/100:
		return fmt.Sprintf("%s (%s to %s)", rounded(i.Value, half, 2), rounded(i.Low, half, 2), rounded(i.High, half, 2))
	}
	return rounded(i.Value, half, 2) + " ± " + rounded(half, half, 2)
}

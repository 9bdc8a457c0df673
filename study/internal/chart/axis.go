package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

const (
	labelSize, tickSize = 11, 9.5
	rangePadding        = 0.04
)

// Title is the label with its unit.
func (a Axis) Title() string {
	if a.Unit == "" {
		return a.Label
	}
	return a.Label + " (" + a.Unit + ")"
}

func (a Axis) shows(value float64) bool { return finite(value) && (!a.Log || value > 0) }

// span is the range for the values, with some room around them but none beyond a zero that they do not cross.
func (a Axis) span(values []float64) (low, high float64) {
	if a.Min < a.Max && a.shows(a.Min) && a.shows(a.Max) {
		return a.Min, a.Max
	}
	if len(a.Categories) > 0 {
		return -0.5, float64(len(a.Categories)) - 0.5
	}
	values = slices.DeleteFunc(slices.Concat(values, a.Include), func(v float64) bool { return !a.shows(v) })
	if len(values) == 0 {
		values = []float64{1}
	}
	low, high = slices.Min(values), slices.Max(values)
	if a.Log {
		room := max(math.Pow(high/low, rangePadding), 1.05)
		return low / room, high * room
	}
	room := rangePadding * (high - low)
	if tooClose(low, high) {
		if room = math.Abs(low) / 10; room == 0 || a.Whole {
			room = max(room, 1)
		}
	}
	if low == 0 {
		return 0, high + room
	}
	return low - room, high + room
}

// tooClose holds for values that differ by no more than rounding.
func tooClose(low, high float64) bool { return high-low <= 1e-9*max(math.Abs(low), math.Abs(high)) }

// roundStep is the least of 1, 2 and 5 times a power of ten that reaches least.
func roundStep(least float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= least*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

// ticks gives at most about the given number of labels.
func (a Axis) ticks(low, high, most float64) (ticks []plot.Tick) {
	switch {
	case len(a.Categories) > 0:
		for i, name := range a.Categories {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
		}
		return ticks
	case a.Log && high/low >= 5:
		return logTicks(low, high, most)
	}
	step := roundStep((high - low) / max(most, 2))
	if a.Whole {
		step = max(step, 1)
	}
	power := int(math.Floor(math.Log10(step) + 1e-9))
	for i := math.Ceil(low/step - 1e-9); i*step <= high+1e-9*step; i++ {
		label := strconv.FormatFloat(i*step+0, 'f', max(-power, 0), 64)
		if i == 0 {
			label = "0"
		} else if power < -5 || power > 5 {
			label = strconv.FormatFloat(i*step, 'g', 10, 64)
		}
		ticks = append(ticks, plot.Tick{Value: min(max(i*step, low), high), Label: withMinus(label)})
	}
	return ticks
}

func logTicks(low, high, most float64) (ticks []plot.Tick) {
	decades := math.Log10(high) - math.Log10(low)
	stride := int(math.Ceil(decades / max(most, 2)))
	for power := int(math.Floor(math.Log10(low))); math.Pow10(power) <= high; power++ {
		for digit := 1; digit <= 9; digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(power)}
			labelled := digit == 1 && power%stride == 0 || decades < 2.5 && (digit == 2 || digit == 5)
			switch {
			case tick.Value < low || tick.Value > high || !labelled && decades > 8:
				continue
			case labelled && low >= 1e-4 && high < 1e6:
				tick.Label = strconv.FormatFloat(tick.Value, 'f', max(-power, 0), 64)
			case labelled:
				tick.Label = super(strings.TrimPrefix(strconv.Itoa(digit)+"×10", "1×"), withMinus(strconv.Itoa(power)))
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}

func withMinus(number string) string { return strings.ReplaceAll(number, "-", "−") }

// apply sets up an axis of about the given length, with a label every spacing or more.
func (a Axis) apply(to *plot.Axis, low, high float64, length, spacing vg.Length) {
	to.Min, to.Max, to.Padding = low, high, 0
	if a.Log {
		to.Scale = plot.LogScale{}
	}
	label, tick := textStyle(labelSize), textStyle(tickSize)
	label.XAlign, label.YAlign = to.Label.TextStyle.XAlign, to.Label.TextStyle.YAlign
	tick.XAlign, tick.YAlign = to.Tick.Label.XAlign, to.Tick.Label.YAlign
	to.Label.Text, to.Label.TextStyle, to.Label.Padding = shortened(a.Title(), label, length), label, 5
	to.Color, to.Tick.Color, to.Tick.Label, to.Tick.Length = label.Color, label.Color, tick, 4
	to.Tick.Marker = plot.ConstantTicks(a.ticks(low, high, float64(length/spacing)))
}

// fitLabels slants the labels of a horizontal axis that would touch, and drops some if they still would.
func fitLabels(axis *plot.Axis, length vg.Length) {
	ticks := axis.Tick.Marker.Ticks(axis.Min, axis.Max)
	var widest, labels vg.Length
	for i := range ticks {
		if !ticks[i].IsMinor() {
			ticks[i].Label = shortened(ticks[i].Label, axis.Tick.Label, 120)
			widest, labels = max(widest, axis.Tick.Label.Width(ticks[i].Label)), labels+1
		}
	}
	if labels*(widest+4) <= length {
		return
	}
	axis.Tick.Label.Rotation, axis.Tick.Label.XAlign, axis.Tick.Label.YAlign = math.Pi/5, -1, -1
	stride := int(math.Ceil(float64(labels * 2 * tickSize / length)))
	for i := range ticks {
		if i%stride != 0 {
			ticks[i].Label = ""
		}
	}
}

// Package chart draws figures as SVG, PDF and PNG, and writes their data as CSV.
// The same figure always gives the same bytes.
package chart

import "math"

// Figure is one plot. Its legend stands above the data.
type Figure struct {
	// Name is the stem of its files, such as "delay-by-density".
	Name       string
	Title      string
	X, Y       Axis
	Series     []Series
	References []Reference
	// Map gives a unit the same length on both axes, which must be linear.
	Map bool
	// WidthPt and HeightPt are 420 and 290 if zero. A long legend adds to the height.
	WidthPt, HeightPt float64
}

// Axis is labelled "Label (Unit)". Its range covers the data.
type Axis struct {
	Label, Unit string
	// Log leaves out the points that are not positive.
	Log bool
	// Whole puts ticks on whole numbers only.
	Whole bool
	// Categories name the values 0, 1, 2... Series then stand a little apart.
	Categories []string
	// Include lists further values that the range must cover, such as 0.
	Include []float64
	// Min and Max fix the range if Min < Max. Data beyond them is cut off.
	Min, Max float64
}

// Series is a set of points that are drawn alike. Without a label, or with that of an
// earlier series, it has no entry in the legend.
type Series struct {
	Label  string
	Style  Style
	Colour Colour
	Points []Point
}

// Point has an interval on the Y axis if Low < High. A point with a NaN or infinite
// X or Y is left out, and breaks a line.
type Point struct{ X, Y, Low, High float64 }

// Estimate is a point with the interval y ± halfWidth.
func Estimate(x, y, halfWidth float64) Point {
	return Point{X: x, Y: y, Low: y - halfWidth, High: y + halfWidth}
}

func (p Point) hasInterval() bool { return p.Low < p.High && finite(p.Low) && finite(p.High) }

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// Style says how a series is drawn.
type Style int

// The styles.
const (
	// Line joins the points, marks them if they are few, and shows intervals as a band.
	Line Style = iota
	// Dashed is a line without marks, for analysis beside simulation.
	Dashed
	// Dotted is a third kind of line.
	Dotted
	// Markers shows intervals as error bars.
	Markers
	// Bars rise from 0, and are as wide as the least distance between two X.
	Bars
	// Specks, Dots and Discs are small, medium and large points of a scatter plot or map.
	Specks
	Dots
	Discs
	// Rings, Crosses and Diamonds single out points of a map.
	Rings
	Crosses
	Diamonds
	// Area is the polygon through the points, in a light shade.
	Area
)

func (s Style) String() string {
	return [...]string{"line", "dashed", "dotted", "markers", "bars", "specks", "dots", "discs", "rings", "crosses", "diamonds", "area"}[s]
}

// Reference is a thin line across the plot, at a value of the Y axis, or of the X axis if Vertical.
type Reference struct {
	Label    string
	Value    float64
	Vertical bool
}

// Histogram is a series of Bars with the percentage of the values in each of at most maxBins
// bins of a round width. Whole numbers stand in the middle of their bins where those hold one each.
func Histogram(label string, values []float64, maxBins int) Series {
	series := Series{Label: label, Style: Bars}
	low, high, whole, total := math.Inf(1), math.Inf(-1), true, 0.0
	for _, value := range values {
		if finite(value) {
			low, high, whole, total = min(low, value), max(high, value), whole && value == math.Round(value), total+1
		}
	}
	if total == 0 {
		return series
	}
	if tooClose(low, high) {
		series.Points = []Point{{X: low, Y: 100}}
		return series
	}
	width, shift := roundStep((high-low)/float64(max(maxBins-1, 1))), 0.5
	if whole && width <= 1 {
		width, shift = 1, 0
	}
	// The allowance keeps a value on an edge, such as 0.3, out of the bin below.
	bin := func(value float64) float64 { return math.Floor(value/width + 1e-9) }
	counts := make([]float64, int(bin(high)-bin(low))+1)
	for _, value := range values {
		if finite(value) {
			counts[int(bin(value)-bin(low))]++
		}
	}
	for i, count := range counts {
		series.Points = append(series.Points, Point{X: (bin(low) + float64(i) + shift) * width, Y: 100 * count / total})
	}
	return series
}

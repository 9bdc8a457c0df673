package chart

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	mostMarkedPoints         = 30
	bandOpacity, areaOpacity = 0.18, 0.12
	barOpacity               = 0.75
)

// dataArea is the part of a canvas within the axes.
type dataArea struct {
	draw.Canvas
	xAxis, yAxis Axis
	x, y         func(float64) vg.Length
	// On an axis of categories, a series has this share of each, and stands this far from its middle.
	share, shift float64
}

// at puts what a logarithmic axis cannot show at that axis' low end.
func (c dataArea) at(x, y float64) vg.Point {
	point := c.Min
	if c.xAxis.shows(x) {
		point.X = c.x(x + c.shift)
	}
	if c.yAxis.shows(y) {
		point.Y = c.y(y)
	}
	return point
}

func (c dataArea) shows(p Point) bool { return c.xAxis.shows(p.X) && c.yAxis.shows(p.Y) }

// stretches splits the points where one fails the test.
func (s Series) stretches(keep func(Point) bool) (stretches [][]Point) {
	start := 0
	for end := range len(s.Points) + 1 {
		if end == len(s.Points) || !keep(s.Points[end]) {
			if end > start {
				stretches = append(stretches, s.Points[start:end])
			}
			start = end + 1
		}
	}
	return stretches
}

func (s Series) barWidth() float64 {
	width := math.Inf(1)
	for i := 1; i < len(s.Points); i++ {
		if gap := math.Abs(s.Points[i].X - s.Points[i-1].X); gap > 0 {
			width = min(width, gap)
		}
	}
	if !finite(width) {
		return 1
	}
	return width
}

func (s Series) isLine() bool { return s.Style == Line || s.Style == Dashed || s.Style == Dotted }

func (s Series) lineStyle() draw.LineStyle {
	dashes := map[Style][]vg.Length{Dashed: {5, 3}, Dotted: {1.4, 2}}
	return draw.LineStyle{Color: s.Colour.shade(1), Width: 1.4, Dashes: dashes[s.Style]}
}

// drawShade draws what is filled, which must not hide any series' marks.
func (s Series) drawShade(c dataArea) {
	fill := func(opacity float64, corners []vg.Point) {
		c.FillPolygon(s.Colour.shade(opacity), c.ClipPolygonXY(corners))
	}
	for _, points := range s.stretches(func(p Point) bool { return c.shows(p) && (!s.isLine() || p.hasInterval()) }) {
		var corners []vg.Point
		switch {
		case s.isLine() && len(points) == 1:
			s.drawErrorBar(c, points[0])
		case s.isLine():
			corners = make([]vg.Point, 2*len(points))
			for i, p := range points {
				corners[i], corners[len(corners)-1-i] = c.at(p.X, p.Low), c.at(p.X, p.High)
			}
			fill(bandOpacity, corners)
		case s.Style == Area:
			for _, p := range points {
				corners = append(corners, c.at(p.X, p.Y))
			}
			fill(areaOpacity, corners)
		case s.Style == Bars:
			half := 0.46 * s.barWidth()
			if c.share > 0 {
				half = 0.46 * c.share
			}
			for _, p := range points {
				if p.Y != 0 {
					fill(barOpacity, rectangle(c.at(p.X-half, 0), c.at(p.X+half, p.Y)))
				}
			}
		}
	}
}

func rectangle(a, b vg.Point) []vg.Point { return []vg.Point{a, {X: b.X, Y: a.Y}, b, {X: a.X, Y: b.Y}} }

func (s Series) drawMarks(c dataArea) {
	for _, points := range s.stretches(c.shows) {
		line := make([]vg.Point, len(points))
		for i, p := range points {
			line[i] = c.at(p.X, p.Y)
			if !s.isLine() && p.hasInterval() {
				s.drawErrorBar(c, p)
			}
		}
		if s.isLine() {
			c.StrokeLines(s.lineStyle(), c.ClipLinesXY(line)...)
		}
		for _, at := range line {
			if c.Contains(at) {
				s.drawMarker(c.Canvas, at, len(line) == 1)
			}
		}
	}
}

func (s Series) drawErrorBar(c dataArea, p Point) {
	style := draw.LineStyle{Color: s.Colour.shade(1), Width: 0.9}
	if s.Style == Bars {
		style.Color = Black.shade(1)
	}
	low, high, serif := c.at(p.X, p.Low), c.at(p.X, p.High), vg.Point{X: 2.5}
	c.StrokeLines(style, c.ClipLinesXY([]vg.Point{low, high},
		[]vg.Point{low.Sub(serif), low.Add(serif)}, []vg.Point{high.Sub(serif), high.Add(serif)})...)
}

// drawMarker marks a point of a line only if it has few, or if the point would else be unseen.
func (s Series) drawMarker(c draw.Canvas, at vg.Point, alone bool) {
	colour := s.Colour.shade(1)
	disc := func(radius vg.Length) {
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: colour, Radius: radius, Shape: draw.CircleGlyph{}}, at)
	}
	stroke := draw.LineStyle{Color: colour, Width: 1}
	switch s.Style {
	case Specks:
		disc(0.7)
	case Dots:
		disc(1.6)
	case Discs:
		disc(2.4)
	case Rings:
		c.StrokeLines(stroke, polygon(at, 4, 16, 0))
	case Crosses:
		ends := polygon(at, 5, 4, 45)
		c.StrokeLines(stroke, []vg.Point{ends[0], ends[2]}, []vg.Point{ends[1], ends[3]})
	case Diamonds:
		c.FillPolygon(colour, polygon(at, 5.5, 4, 0))
	case Bars, Area:
	default:
		if s.Style != Markers && !alone && (s.Style != Line || len(s.Points) > mostMarkedPoints) {
			return
		}
		shapes := map[Colour]struct{ corners, turnDegrees int }{
			Vermilion: {4, 45}, Green: {3, 90}, Orange: {4, 0}, Purple: {3, 270}, Sky: {5, 90}, Black: {3, 0}}
		if shape, has := shapes[s.Colour]; has {
			c.FillPolygon(colour, polygon(at, 3.5, shape.corners, shape.turnDegrees))
		} else {
			disc(2.7)
		}
	}
}

// polygon is regular, and ends where it starts.
func polygon(centre vg.Point, radius vg.Length, corners, turnDegrees int) []vg.Point {
	points := make([]vg.Point, corners+1)
	for i := range points {
		points[i] = centre.Add(rotated(vg.Point{X: radius}, 2*math.Pi*(float64(i)/float64(corners)+float64(turnDegrees)/360)))
	}
	return points
}

// drawKey draws the series' sample in the legend, from the middle of its left edge.
func (s Series) drawKey(c draw.Canvas, left vg.Point) {
	box := rectangle(left.Add(vg.Point{X: 4, Y: -4}), left.Add(vg.Point{X: keyWidth, Y: 4}))
	switch {
	case s.isLine():
		c.StrokeLine2(s.lineStyle(), left.X, left.Y, left.X+keyWidth, left.Y)
		s.drawMarker(c, left.Add(vg.Point{X: keyWidth / 2}), false)
	case s.Style == Bars:
		c.FillPolygon(s.Colour.shade(barOpacity), box)
	case s.Style == Area:
		c.FillPolygon(s.Colour.shade(areaOpacity), box)
	default:
		s.drawMarker(c, left.Add(vg.Point{X: keyWidth - 6}), true)
	}
}

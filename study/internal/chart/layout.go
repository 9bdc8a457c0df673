package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	margin, titleSize             = 8, 12
	legendRow, keyWidth, keyGap   = 14, 20, 4
	tickSpacingX, tickSpacingY    = 42, 26
	defaultWidthPt, defaultHeight = 420, 290
)

var (
	gridLine      = draw.LineStyle{Color: color.NRGBA{R: 0xe6, G: 0xe8, B: 0xeb, A: 0xff}, Width: 0.5}
	referenceLine = draw.LineStyle{Color: Black.shade(0.7), Width: 0.7, Dashes: []vg.Length{2, 2}}
)

// layout is a figure with its colours chosen and its legend arranged.
type layout struct {
	Figure
	width, height vg.Length
	legend        []legendEntry
	legendRows    int
}

type legendEntry struct {
	Series
	x   vg.Length
	row int
}

func (f Figure) layout() layout {
	l := layout{Figure: f, width: vg.Length(cmp.Or(f.WidthPt, defaultWidthPt)), height: vg.Length(cmp.Or(f.HeightPt, defaultHeight))}
	l.Series = slices.Clone(f.Series)
	style, x, listed := textStyle(tickSize), l.width, map[string]bool{"": true}
	for i := range l.Series {
		l.Series[i].Colour = cmp.Or(l.Series[i].Colour, Nth(i))
		series := l.Series[i]
		if listed[series.Label] {
			continue
		}
		listed[series.Label] = true
		series.Label = shortened(series.Label, style, l.width-2*margin-keyWidth-keyGap)
		width := keyWidth + keyGap + style.Width(series.Label)
		if x+width > l.width-margin {
			x, l.legendRows = margin, l.legendRows+1
		}
		l.legend = append(l.legend, legendEntry{series, x, l.legendRows})
		x += width + 12
	}
	l.height += vg.Length(max(l.legendRows-2, 0)) * legendRow
	return l
}

func (l layout) draw(on vg.Canvas) {
	c := draw.NewCanvas(on, l.width, l.height)
	c.SetColor(color.White)
	c.Fill(c.Path())
	top := l.height - margin
	if l.Title != "" {
		style := textStyle(titleSize)
		c.FillText(style, vg.Point{X: margin, Y: top - titleSize + 2}, shortened(l.Title, style, l.width-2*margin))
		top -= titleSize + 5
	}
	for _, entry := range l.legend {
		y := top - (vg.Length(entry.row)-0.5)*legendRow
		entry.drawKey(c, vg.Point{X: entry.x, Y: y})
		c.FillText(textStyle(tickSize), vg.Point{X: entry.x + keyWidth + keyGap, Y: y - tickSize/3}, entry.Label)
	}
	c.Rectangle = vg.Rectangle{
		Min: vg.Point{X: margin, Y: margin},
		Max: vg.Point{X: l.width - margin, Y: top - vg.Length(l.legendRows)*legendRow - 6},
	}
	l.drawPlot(c)
}

// drawPlot sets the titles of logarithmic axes itself. gonum/plot makes room for a title around
// the mean of the axis' ends, which on such an axis lies near its end, and so squeezes the data.
func (l layout) drawPlot(c draw.Canvas) {
	p := l.plot(c)
	x, y := p.X.Label, p.Y.Label
	ownX, ownY := l.X.Log && x.Text != "", l.Y.Log && y.Text != ""
	if ownX {
		p.X.Label.Text = " "
	}
	if ownY {
		p.Y.Label.Text = " "
	}
	p.Draw(c)
	data, descent := p.DataCanvas(c), x.TextStyle.FontExtents().Descent
	if ownX {
		c.FillText(x.TextStyle, vg.Point{X: data.Center().X, Y: c.Min.Y + descent}, x.Text)
	}
	if ownY {
		y.TextStyle.Rotation = math.Pi / 2
		c.FillText(y.TextStyle, vg.Point{X: c.Min.X + y.TextStyle.Height(y.Text) - descent, Y: data.Center().Y}, y.Text)
	}
}

func (l layout) plot(c draw.Canvas) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Add(l)
	xs, ys := l.values()
	left, right := l.X.span(xs)
	bottom, top := l.Y.span(ys)
	setAxes := func() {
		l.X.apply(&p.X, left, right, c.Size().X-50, tickSpacingX)
		l.Y.apply(&p.Y, bottom, top, c.Size().Y, tickSpacingY*1.15)
	}
	setAxes()
	if l.Map {
		middleX, middleY, width, height := (left+right)/2, (bottom+top)/2, right-left, top-bottom
		// New ticks change the room that their labels leave, so the scale needs a second look.
		for range 2 {
			data := p.DataCanvas(c)
			sizeX, sizeY := data.Size().X.Points(), data.Size().Y.Points()
			half := max(width/sizeX, height/sizeY) / 2
			left, right, bottom, top = middleX-half*sizeX, middleX+half*sizeX, middleY-half*sizeY, middleY+half*sizeY
			setAxes()
		}
	}
	fitLabels(&p.X, c.Size().X-50)
	return p
}

// values lists what the axes must cover.
func (l layout) values() (xs, ys []float64) {
	for _, series := range l.Series {
		half := 0.0
		if series.Style == Bars {
			half, ys = series.barWidth()/2, append(ys, 0)
		}
		for _, point := range series.Points {
			if !l.X.shows(point.X) {
				continue
			}
			if xs = append(xs, point.X-half, point.X+half); !l.Y.shows(point.Y) {
				continue
			}
			if ys = append(ys, point.Y); point.hasInterval() {
				ys = append(ys, point.Low, point.High)
			}
		}
	}
	for _, reference := range l.References {
		if reference.Vertical {
			xs = append(xs, reference.Value)
		} else {
			ys = append(ys, reference.Value)
		}
	}
	return xs, ys
}

// Plot draws all that lies within the axes.
func (l layout) Plot(c draw.Canvas, p *plot.Plot) {
	area := dataArea{Canvas: c, xAxis: l.X, yAxis: l.Y}
	area.x, area.y = p.Transforms(&c)
	if !l.Map {
		for _, tick := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
			if y := area.y(tick.Value); !tick.IsMinor() && y > c.Min.Y {
				c.StrokeLine2(gridLine, c.Min.X, y, c.Max.X, y)
			}
		}
	}
	widest := 0.15
	if slices.ContainsFunc(l.Series, func(s Series) bool { return s.Style == Bars }) {
		widest = 1
	}
	for _, pass := range []func(Series, dataArea){Series.drawShade, Series.drawMarks} {
		for i, series := range l.Series {
			if count := float64(len(l.Series)); len(l.X.Categories) > 0 {
				area.share = min(0.7/count, widest)
				area.shift = (float64(i) - (count-1)/2) * area.share
			}
			pass(series, area)
		}
	}
	for _, reference := range l.References {
		reference.draw(area)
	}
}

func (r Reference) draw(c dataArea) {
	style := textStyle(tickSize - 1)
	switch {
	case r.Vertical && c.xAxis.shows(r.Value) && c.ContainsX(c.x(r.Value)):
		x := c.x(r.Value)
		c.StrokeLine2(referenceLine, x, c.Min.Y, x, c.Max.Y)
		if x += 3; x+style.Width(r.Label) > c.Max.X {
			x -= 6 + style.Width(r.Label)
		}
		c.FillText(style, vg.Point{X: x, Y: c.Max.Y - tickSize + 3}, r.Label)
	case !r.Vertical && c.yAxis.shows(r.Value) && c.ContainsY(c.y(r.Value)):
		y := c.y(r.Value)
		c.StrokeLine2(referenceLine, c.Min.X, y, c.Max.X, y)
		c.FillText(style, vg.Point{X: c.Max.X - style.Width(r.Label), Y: y + 3}, r.Label)
	}
}

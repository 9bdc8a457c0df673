package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"
)

// The SVG and PDF canvases of gonum/plot do not serve: its PDF has no Greek, embeds whole fonts and
// holds the time; its SVG is several times larger, and has styles that a page's security policy forbids.
// So a figure is recorded, and boiled down to marks that either format writes in a few lines.

type markKind int

const (
	strokeMark markKind = iota
	fillMark
	// dotMark has a path of one point for each disc, and their diameter as its size.
	dotMark
	// textMark has the start of the baseline as its one point.
	textMark
)

// mark is in points from the top left corner.
type mark struct {
	kind   markKind
	colour color.NRGBA
	// size is the width of a line, or the size of a font.
	size   float64
	dashes []float64
	// turnDegrees is anticlockwise.
	turnDegrees float64
	text        string
	paths       [][]vg.Point
}

func (l layout) marks() (marks []mark) {
	var record recorder.Canvas
	l.draw(&record)
	var pen mark
	var saved []mark
	for _, action := range record.Actions {
		next := mark{colour: pen.colour}
		switch a := action.(type) {
		case *recorder.Push:
			saved = append(saved, pen)
		case *recorder.Pop:
			pen, saved = saved[len(saved)-1], saved[:len(saved)-1]
		case *recorder.SetColor:
			pen.colour = color.NRGBAModel.Convert(a.Color).(color.NRGBA)
		case *recorder.SetLineWidth:
			pen.size = a.Width.Points()
		case *recorder.SetLineDash:
			pen.dashes = nil
			for _, dash := range a.Dashes {
				pen.dashes = append(pen.dashes, dash.Points())
			}
		case *recorder.Rotate: // only text is turned
			pen.turnDegrees += a.Angle * 180 / math.Pi
		case *recorder.FillString:
			next.kind, next.size, next.text, next.turnDegrees = textMark, a.Font.Size.Points(), a.String, pen.turnDegrees
			next.paths = [][]vg.Point{{l.flipped(rotated(a.Point, pen.turnDegrees*math.Pi/180))}}
		case *recorder.Stroke:
			next.kind, next.size, next.dashes, next.paths = strokeMark, pen.size, pen.dashes, l.corners(a.Path)
		case *recorder.Fill:
			next.kind, next.paths = fillMark, l.corners(a.Path)
			if arc := slices.IndexFunc(a.Path, func(c vg.PathComp) bool { return c.Type == vg.ArcComp }); arc >= 0 {
				next.kind, next.size, next.paths = dotMark, 2*a.Path[arc].Radius.Points(), l.corners(a.Path[arc:])
			}
		}
		if last := len(marks) - 1; last >= 0 && marks[last].joins(next) {
			marks[last].paths = append(marks[last].paths, next.paths...)
		} else if next.paths != nil {
			marks = append(marks, next)
		}
	}
	return marks
}

func (m mark) joins(next mark) bool {
	return m.kind != textMark && m.kind == next.kind && m.colour == next.colour && m.size == next.size && slices.Equal(m.dashes, next.dashes)
}

func (l layout) flipped(p vg.Point) vg.Point { return vg.Point{X: p.X, Y: l.height - p.Y} }

func (l layout) corners(path vg.Path) [][]vg.Point {
	var points []vg.Point
	for _, part := range path {
		if part.Type != vg.CloseComp {
			points = append(points, l.flipped(part.Pos))
		}
	}
	if points == nil {
		return nil
	}
	return [][]vg.Point{points}
}

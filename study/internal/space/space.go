// Package space has the points and boxes that the study packages share.
package space

import "math"

// Point is in metres.
type Point struct {
	X, Y, Z float64
}

// DistanceTo is the straight distance in three dimensions.
func (p Point) DistanceTo(q Point) float64 {
	dx, dy, dz := p.X-q.X, p.Y-q.Y, p.Z-q.Z
	return math.Sqrt(dx*dx + dy*dy + dz*dz)
}

// Box has its edges along the axes.
type Box struct {
	Min, Max Point
}

// Around is the least box that holds the points, of which there must be at least one.
func Around(points []Point) Box {
	low, high := points[0], points[0]
	for _, p := range points[1:] {
		low.X, high.X = widened(low.X, high.X, p.X)
		low.Y, high.Y = widened(low.Y, high.Y, p.Y)
		low.Z, high.Z = widened(low.Z, high.Z, p.Z)
	}
	return Box{low, high}
}

// widened is several times faster than min and max, which look out for NaN.
func widened(low, high, x float64) (float64, float64) {
	if x < low {
		return x, high
	}
	if x > high {
		return low, x
	}
	return low, high
}

// Size is the box's extent along each axis.
func (b Box) Size() Point { return Point{b.Max.X - b.Min.X, b.Max.Y - b.Min.Y, b.Max.Z - b.Min.Z} }

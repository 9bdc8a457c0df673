package theory

import "math"

// Point is in metres, with the source at the origin and the sink on the x axis.
type Point struct{ X, Y float64 }

// covers is the paper's H(x, y) ≥ U: the relays' powers add up to that of one at its range.
func (s *Setting) covers(relays []Point, at Point) bool {
	missing := s.loss.Gain(s.RangeM)
	for _, relay := range relays {
		dx, dy := at.X-relay.X, at.Y-relay.Y
		if missing -= s.loss.Gain(math.Sqrt(dx*dx + dy*dy)); missing <= 0 {
			return true
		}
	}
	return false
}

// bounds gives the foremost relay's x, and how far all would reach if they stood there.
func (s *Setting) bounds(relays []Point) (frontM, limitM float64) {
	frontM = math.Inf(-1)
	for _, relay := range relays {
		frontM = max(frontM, relay.X)
	}
	return frontM, frontM + s.JointRangeM(len(relays))
}

// JointRangeM is how far relays reach together from one spot.
func (s *Setting) JointRangeM(relays int) float64 {
	return s.loss.RangeM(s.loss.Gain(s.RangeM) / float64(relays))
}

// contourSteps halvings find the contour to a millionth of the joint range.
const contourSteps = 20

// ContourM is the coverage contour x_H(y) of relays that send together. Where they
// cover nothing ahead of the foremost, it is that relay's x.
func (s *Setting) ContourM(relays []Point, yM float64) float64 {
	inside, outside := s.bounds(relays)
	for range contourSteps {
		if middle := (inside + outside) / 2; s.covers(relays, Point{middle, yM}) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return inside
}

// capM2 is the strip's area between a contour and a straight line depthM behind its tip.
// As in the paper, every contour is the source's half circle moved along the axis.
// Where the strip is wider than the circle, the contour goes on level with its centre.
func (s *Setting) capM2(depthM float64) float64 {
	r := s.RangeM
	if depthM >= r {
		return s.segmentM2(0) + (depthM-r)*s.StripWidthM
	}
	return s.segmentM2(r - depthM)
}

// segmentM2 is the part of the source's disc that is in the strip and beyond xM.
func (s *Setting) segmentM2(xM float64) float64 {
	r := s.RangeM
	y := min(s.StripWidthM/2, math.Sqrt(max(0, r*r-xM*xM)))
	return y*math.Sqrt(max(0, r*r-y*y)) + r*r*math.Asin(min(1, y/r)) - 2*y*xM
}

// setbackM is x_H − x_C: how far the j-th relay from the front is behind its contour's tip.
// The paper prints −π/4, which makes the root imaginary at j = 1.
func (s *Setting) setbackM(j int) float64 {
	return math.Sqrt(2 / (math.Pi * s.AwakePerM2) * (float64(j) - 1 + math.Pi/4))
}

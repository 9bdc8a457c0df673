package omrcore

import (
	"fmt"
	"math"
)

// MaxCoordinateM bounds a coordinate: a frame carries it as 32 bits of centimetres.
const MaxCoordinateM = 2e7

// Position is a point in the plane, at the resolution that a frame carries.
// Nodes compare rounded positions only, so two nodes on one spot agree that
// neither is ahead.
type Position struct {
	XCm, YCm int32
}

// PositionAt rounds coordinates in metres to a Position.
func PositionAt(xM, yM float64) (Position, error) {
	if !(math.Abs(xM) <= MaxCoordinateM && math.Abs(yM) <= MaxCoordinateM) {
		return Position{}, fmt.Errorf("position (%g, %g) is not within %g m of the origin", xM, yM, MaxCoordinateM)
	}
	return Position{int32(math.Round(xM * 100)), int32(math.Round(yM * 100))}, nil
}

// String gives the position in metres.
func (p Position) String() string {
	return fmt.Sprintf("(%g, %g)", float64(p.XCm)/100, float64(p.YCm)/100)
}

func (p Position) minus(q Position) (dxCm, dyCm float64) {
	return float64(p.XCm) - float64(q.XCm), float64(p.YCm) - float64(q.YCm)
}

func (p Position) squaredDistanceTo(q Position) float64 {
	dx, dy := p.minus(q)
	return dx*dx + dy*dy
}

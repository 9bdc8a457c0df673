package movement

import (
	"math"
	"time"

	"omrsim/internal/stream"
	"omrsim/study/internal/space"
)

// Waypoints is the random waypoint model: a node goes straight to a uniform point
// of the area at a uniform speed, pauses there, and does so again.
type Waypoints struct {
	Area               space.Box
	MinSpeed, MaxSpeed float64 // in metres per second
	PauseS             float64
}

// Walker is one node under the model.
type Walker struct {
	model         *Waypoints
	home          space.Point
	draws         stream.Stream
	trip, earlier trip
}

// trip is a leg and the pause after it.
type trip struct {
	leg
	to            space.Point
	arrives, ends time.Duration
	draws         stream.Stream // as they stand after it
}

// Walker makes a node that starts at home, and keeps its height.
func (w *Waypoints) Walker(home space.Point, draws stream.Stream) Walker {
	walker := Walker{model: w, home: home, draws: draws}
	walker.rewind()
	return walker
}

// SteadyUntil gives a time up to which no node moves further than distanceM from where it is at from.
func (w *Waypoints) SteadyUntil(from time.Duration, distanceM float64) time.Duration {
	return after(from, distanceM/w.MaxSpeed)
}

// TripsBy estimates, from above, how many trips a node makes in some seconds.
func (w *Waypoints) TripsBy(seconds float64) float64 {
	size := w.Area.Size()
	meanLegM := max(size.X, size.Y) / 3
	return seconds / max(meanLegM/w.MaxSpeed+w.PauseS, leastTripS)
}

// leastTripS keeps time moving in an area without extent.
const leastTripS = 1e-3

func (w *Walker) rewind() {
	w.earlier = trip{to: w.home, draws: w.draws}
	w.trip = w.model.next(&w.earlier)
}

// At is quick for times that grow, or step back by no more than a trip.
func (w *Walker) At(t time.Duration) space.Point {
	current := w.tripAt(t)
	if t >= current.arrives {
		return current.to
	}
	return current.at(t)
}

// Course is as quick as At.
func (w *Walker) Course(t time.Duration) Course {
	current := w.tripAt(t)
	if t >= current.arrives {
		return Course{Until: current.ends}
	}
	return Course{current.velocity, current.arrives}
}

func (w *Walker) tripAt(t time.Duration) *trip {
	if t < w.earlier.start {
		w.rewind()
	}
	for t >= w.trip.ends {
		w.earlier = w.trip
		w.trip = w.model.next(&w.earlier)
	}
	if t < w.trip.start {
		return &w.earlier
	}
	return &w.trip
}

func (w *Waypoints) next(last *trip) trip {
	t := trip{leg: leg{start: last.ends, from: last.to}, draws: last.draws}
	size := w.Area.Size()
	t.to = space.Point{X: w.Area.Min.X + size.X*t.draws.Float64(), Y: w.Area.Min.Y + size.Y*t.draws.Float64(), Z: t.from.Z}
	speed := w.MinSpeed + (w.MaxSpeed-w.MinSpeed)*t.draws.Float64()
	seconds := math.Max(t.from.DistanceTo(t.to)/speed, leastTripS)
	t.velocity = space.Point{X: (t.to.X - t.from.X) / seconds, Y: (t.to.Y - t.from.Y) / seconds}
	t.arrives = after(t.start, seconds)
	t.ends = after(t.arrives, w.PauseS)
	return t
}

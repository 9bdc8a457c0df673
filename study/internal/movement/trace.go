package movement

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"
	"time"

	"omrsim/study/internal/space"
)

// Trace is recorded movement. It never changes, so goroutines may share it.
type Trace struct {
	// Numbers has each node's number in the file, in rising order.
	Numbers  []int
	Warnings []string

	legs     [][]leg // by node; the first starts at 0
	jumps    []time.Duration
	maxSpeed float64
}

// At says where the node with the given index is.
func (t *Trace) At(node int, at time.Duration) space.Point {
	return t.legsFrom(node, at)[0].at(at)
}

// Course says how the node with the given index moves.
func (t *Trace) Course(node int, at time.Duration) Course {
	legs := t.legsFrom(node, at)
	if len(legs) == 1 {
		return Course{legs[0].velocity, Forever}
	}
	return Course{legs[0].velocity, legs[1].start}
}

func (t *Trace) legsFrom(node int, at time.Duration) []leg {
	legs := t.legs[node]
	return legs[sort.Search(len(legs), func(i int) bool { return legs[i].start > at })-1:]
}

// SteadyUntil gives a time up to which no node moves further than distanceM from where it is at from.
func (t *Trace) SteadyUntil(from time.Duration, distanceM float64) time.Duration {
	until := after(from, distanceM/t.maxSpeed)
	if next, _ := slices.BinarySearch(t.jumps, from+1); next < len(t.jumps) {
		until = min(until, t.jumps[next]-1)
	}
	return until
}

// Bounds holds every node at all times.
func (t *Trace) Bounds() space.Box {
	var corners []space.Point
	for _, legs := range t.legs {
		for i, l := range legs {
			corners = append(corners, l.from)
			if i > 0 {
				corners = append(corners, legs[i-1].at(l.start))
			}
		}
		box := space.Around(corners)
		corners = append(corners[:0], box.Min, box.Max)
	}
	return space.Around(corners)
}

// order changes a node's velocity or, with jump, its position.
type order struct {
	at        time.Duration
	value     space.Point
	jump      bool
	cancelled bool
}

// planner turns one node's statements into orders the way ns-3's Ns2MobilityHelper does.
type planner struct {
	start  space.Point
	placed [3]bool
	orders []order
	lastS  float64

	// The latest setdest, and the index of the order that ends it.
	from, to, velocity space.Point
	leavesS, arrivesS  float64
	stop               int
}

func setAxis(p *space.Point, axis int, value float64) {
	*[]*float64{&p.X, &p.Y, &p.Z}[axis] = value
}

func replay(statements []statement) (*Trace, error) {
	planners := map[int]*planner{}
	// Starting positions may stand anywhere in the file.
	for _, s := range statements {
		if planners[s.node] == nil {
			planners[s.node] = &planner{stop: -1}
		}
		if p := planners[s.node]; !s.scheduled {
			setAxis(&p.start, s.axis, s.values[0])
			p.to, p.placed[s.axis] = p.start, true
		}
	}
	trace := &Trace{Numbers: slices.Sorted(maps.Keys(planners))}
	firstJump := 0
	for _, s := range statements {
		p := planners[s.node]
		switch {
		case !s.scheduled:
			continue
		case s.atS < p.lastS:
			return nil, fmt.Errorf("line %d: node %d's time goes back from %g s to %g s; sort the lines by time", s.line, s.node, p.lastS, s.atS)
		case s.axis == setdest:
			p.head(s)
		default:
			p.jump(s)
			firstJump = cmp.Or(firstJump, s.line)
		}
		p.lastS = s.atS
	}
	if firstJump > 0 {
		trace.Warnings = append(trace.Warnings, fmt.Sprintf(
			"line %d sets a position at a time; as in ns-3, a node's last such position is also its first", firstJump))
	}
	unplaced := slices.DeleteFunc(slices.Clone(trace.Numbers), func(n int) bool { return planners[n].placed[0] && planners[n].placed[1] })
	if len(unplaced) > 0 {
		trace.Warnings = append(trace.Warnings, fmt.Sprintf(
			"node %d has no starting X_ or Y_, and gets 0 as in ns-3 (such nodes: %d)", unplaced[0], len(unplaced)))
	}
	for _, number := range trace.Numbers {
		trace.add(planners[number])
	}
	slices.Sort(trace.jumps)
	if size := trace.Bounds().Size(); 0 < size.X+size.Y && max(size.X, size.Y) < 2 {
		trace.Warnings = append(trace.Warnings, "the nodes stay within 2 m; if the file has degrees, export it in metres")
	}
	return trace, nil
}

// interrupt reports whether the node was still on its way.
func (p *planner) interrupt(atS float64) bool {
	if p.arrivesS > atS {
		p.orders[p.stop].cancelled = true
	}
	return p.arrivesS > atS
}

func (p *planner) head(s statement) {
	if p.interrupt(s.atS) {
		seconds := s.atS - p.leavesS
		p.to = space.Point{X: p.from.X + p.velocity.X*seconds, Y: p.from.Y + p.velocity.Y*seconds}
	}
	p.from, p.velocity, p.leavesS, p.arrivesS = p.to, space.Point{}, s.atS, s.atS
	dx, dy, speed := s.values[0]-p.from.X, s.values[1]-p.from.Y, s.values[2]
	// Whether this is exactly 0 decides if the node keeps its speed, so it rounds as in ns-3.
	seconds := math.Sqrt(dx*dx+dy*dy) / speed
	if seconds == 0 {
		return
	}
	if speed > 0 {
		p.velocity = space.Point{X: dx / seconds, Y: dy / seconds}
		p.to.X, p.to.Y, p.arrivesS = p.to.X+p.velocity.X*seconds, p.to.Y+p.velocity.Y*seconds, s.atS+seconds
		p.orders = append(p.orders, order{at: after(0, s.atS), value: p.velocity})
	}
	p.stop = len(p.orders)
	p.orders = append(p.orders, order{at: after(0, p.arrivesS)})
}

func (p *planner) jump(s statement) {
	p.interrupt(s.atS)
	setAxis(&p.start, s.axis, s.values[0])
	p.to, p.leavesS, p.arrivesS = p.start, s.atS, s.atS
	p.orders = append(p.orders, order{at: after(0, s.atS), value: p.start, jump: true})
}

func (t *Trace) add(p *planner) {
	legs := []leg{{from: p.start}}
	// A node that is last sent to just where it is passing would run on for ever in ns-3.
	for _, o := range append(p.orders, order{at: after(0, p.arrivesS)}) {
		if o.cancelled {
			continue
		}
		next := leg{start: o.at, from: legs[len(legs)-1].at(o.at), velocity: o.value}
		if o.jump {
			next.from, next.velocity = o.value, space.Point{}
			t.jumps = append(t.jumps, o.at)
		}
		t.maxSpeed = max(t.maxSpeed, next.velocity.DistanceTo(space.Point{}))
		legs = append(legs, next)
	}
	t.legs = append(t.legs, legs)
}

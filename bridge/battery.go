package bridge

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"
	"time"

	"omrsim/ofdmphy"
	"omrsim/omrcore"
)

// battery switches a node off when its meter reaches a limit. The zero value has no limit.
type battery struct {
	limited, empty bool
	limitJ         float64
	// checkAt is the earliest pending check, and not after the moment that the limit is reached.
	checkAt time.Duration
}

// SetBudget says how much a node may still draw, from the network's present time. The node goes off
// at the moment that this is spent, at once for 0, and comes back with a later budget that is
// not 0. At first every node's is +Inf.
func (n *Network) SetBudget(id NodeID, joules float64) error {
	if !(joules >= 0) {
		return fmt.Errorf("a budget of %g J is not at least 0", joules)
	}
	if err := n.checkNode(id); err != nil {
		return err
	}
	return n.call(n.now, func() {
		s := n.station(id)
		b := &s.battery
		b.limited, b.limitJ = !math.IsInf(joules, 1), n.drawnJ(s, n.now)+joules
		switch {
		case joules == 0:
			n.switchOff(s)
		case b.empty:
			b.empty, s.freeSince = false, n.now
			n.updateRadio(s, n.now)
		default:
			n.watchBattery(s)
		}
	})
}

func (n *Network) drawnJ(s *station, at time.Duration) float64 {
	e := n.drawn(s, at)
	return e.TransmitJ + e.ReceiveJ + e.ListenJ + e.BusyToneJ + e.IdleJ + e.SleepJ
}

// watchBattery follows each change in the power drawn. Its bound is cheap, and
// mostly later than the pending check.
func (n *Network) watchBattery(s *station) {
	b := &s.battery
	if !b.limited || b.empty {
		return
	}
	powerW := max(n.model.idleW, n.model.sleepW)
	if s.meter.state != RadioRest {
		powerW = n.model.activePowerW(s.meter.state)
	}
	const rounding = 1 - 1e-9
	if leftJ := b.limitJ*rounding - n.drawnJ(s, n.now); leftJ <= 0 {
		n.checkBatteryBy(s, n.now)
	} else if seconds := leftJ / powerW; seconds < (MaxTime - n.now).Seconds() {
		n.checkBatteryBy(s, n.now+time.Duration(seconds*1e9))
	}
}

func (n *Network) checkBatteryBy(s *station, at time.Duration) {
	if b := &s.battery; b.checkAt == 0 || at < b.checkAt {
		b.checkAt = max(at, 1)
		n.timers.push(timer{at: b.checkAt, node: s.id, kind: batteryCheck})
	}
}

func (n *Network) checkBattery(s *station) {
	b := &s.battery
	if b.checkAt != n.now {
		return
	}
	if b.checkAt = 0; !b.limited || b.empty {
		return
	}
	// The sleep cycle is a pure function of time, so the moment can be searched for.
	span := int(MaxTime - n.now)
	switch left := sort.Search(span, func(t int) bool { return n.drawnJ(s, n.now+time.Duration(t)) >= b.limitJ }); {
	case left == 0:
		n.switchOff(s)
	case left < span:
		n.checkBatteryBy(s, n.now+time.Duration(left))
	}
}

func (n *Network) switchOff(s *station) {
	if s.battery.empty {
		return
	}
	s.battery.empty = true
	if s.transmitting != nil && n.now < s.transmitting.Start+s.transmitting.Duration {
		n.cut(s.transmitting)
	}
	s.transmitting, s.listening.packet, s.sensing = nil, nil, nil
	if s.reception.packet != nil {
		n.abandon(s, CauseNodeOff)
	}
	n.updateRadio(s, n.now)
	n.step(s, omrcore.PowerLost)
}

// cut ends a transmission now, at every antenna that it has reached or will reach.
func (n *Network) cut(t *transmission) {
	t.lasts = n.now - t.Start
	n.airChanged()
	if n.cuts == nil {
		n.cuts = map[uint64]*transmission{}
	}
	maps.DeleteFunc(n.cuts, func(_ uint64, old *transmission) bool { return old.Start+old.Duration+time.Second < n.now })
	n.cuts[t.Serial] = t
	for i := range n.nodes {
		if s := n.nodes[i].station; s != nil {
			if at := slices.IndexFunc(s.signals, func(signal ofdmphy.Signal) bool { return signal.Tag == t.Serial }); at >= 0 {
				shorten(&s.signals[at], t.lasts)
			}
		}
	}
}

// shorten leaves a signal its place in its group, and at least a nanosecond.
func shorten(signal *ofdmphy.Signal, lasts time.Duration) {
	signal.End = min(signal.End, signal.Start+max(lasts, 1))
}

package bridge

import (
	"time"

	"omrsim/ofdmphy"
)

type field uint8

const (
	// idField is OMR's, with its stronger code.
	idField field = iota
	// kindField is the start of GeRaF's header. A failure there is one of the header.
	kindField
	headerField
	rachField
	payloadField
)

// reading is a receiver's view of one group of copies. A signal's Tag is its transmission's
// serial, which is the same under every host.
type reading struct {
	node NodeID
	// signals is in no order that a result may depend on.
	signals []ofdmphy.Signal
	group   ofdmphy.Group
	layout  *layout
}

// detector makes all decisions of a network's receivers. Each must be a pure function of its
// arguments and the trial. from and to count from the group's first arrival.
type detector interface {
	// leastSINR is the mean SINR below which locks is always false.
	leastSINR() float64
	locks(r *reading) bool
	reads(r *reading, f field, from, to time.Duration) bool
	// resolved appends the copy that is read from each resolved RACH slot.
	resolved(r *reading, out []*ofdmphy.Signal) []*ofdmphy.Signal
}

func (n *Network) newDetector() detector {
	if n.model.fades() {
		return n.model.newFading(n.draws)
	}
	return outage{&n.model.receiver}
}

// outage is the paper's detection: mean powers add, and a threshold decides.
type outage struct{ *ofdmphy.Receiver }

func (o outage) leastSINR() float64 { return o.DataSINR }

func (o outage) locks(r *reading) bool { return o.Locks(r.signals, r.group) }

func (o outage) reads(r *reading, f field, from, to time.Duration) bool {
	if f == idField {
		return o.ReadsID(r.signals, r.group, from, to)
	}
	return o.Reads(r.signals, r.group, from, to)
}

func (o outage) resolved(r *reading, out []*ofdmphy.Signal) []*ofdmphy.Signal {
	for signal := range o.Resolved(r.signals, r.group, r.layout.HeaderEnd, r.layout.RACHEnd) {
		out = append(out, signal)
	}
	return out
}

// view fills the network's one reading, which lasts until the next call.
func (n *Network) view(s *station, group ofdmphy.Group, l *layout) *reading {
	n.reading = reading{s.id, s.signals, group, l}
	return &n.reading
}

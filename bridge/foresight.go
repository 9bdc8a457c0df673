package bridge

import (
	"omrsim/omrcore"
)

// Most frames meet no interference that begins after the lock. Under outage detection, one look
// at the lock then settles all their fields, and the station needs no timer before the frame's end.

// foresee plans a reception that has just locked, as far as the signals so far allow.
// It reports whether it has set the reception's timer.
func (n *Network) foresee(s *station) bool {
	r, receiver := &s.reception, &n.model.receiver
	if _, sharp := n.detector.(outage); !sharp || receiver.IDSINR > receiver.DataSINR ||
		!receiver.Reads(s.signals, r.group, 0, r.layout.End) {
		return false
	}
	strongest := receiver.Strongest(s.signals, r.group)
	if strongest == nil {
		return false
	}
	r.strongest, r.certain = n.ledger.sent.at(strongest.Tag), true
	n.certain = append(n.certain, s)
	// What the paper's OMR wants depends only on its memory, which cannot change before the frame's end.
	if rules := &n.model.rules; !rules.concurrent || rules.decidesEarly || !n.wants(s, omrcore.IDRead) || !n.wants(s, omrcore.HeaderRead) {
		return false
	}
	r.skipping = true
	n.readUntil(s, payloadField, r.layout.End)
	return true
}

// airChanged takes back what was foreseen, for the fields that have not ended.
func (n *Network) airChanged() {
	for _, s := range n.certain {
		r := &s.reception
		switch skipping := r.skipping; {
		case skipping && n.now < r.group.FirstArrival+r.layout.IDEnd:
			n.readUntil(s, idField, r.layout.IDEnd)
		case skipping && n.now < r.group.FirstArrival+r.layout.HeaderEnd:
			n.readUntil(s, headerField, r.layout.HeaderEnd)
		}
		r.certain, r.skipping = false, false
	}
	n.certain = n.certain[:0]
}

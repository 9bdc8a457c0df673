package bridge

import (
	"slices"
	"time"

	"omrsim/ofdmphy"
)

func (n *Network) arrive(a *Arrival) {
	signal := ofdmphy.Signal{Start: a.Start, End: a.Start + a.Duration, PowerW: a.PowerW}
	// A straggler of a packet that has ended only interferes.
	if sent := n.ledger.sent.at(a.Serial); sent != nil {
		if sent.Node == a.Node {
			return
		}
		sent.label(&signal)
	}
	signal.Tag = a.Serial
	if cut := n.cuts[a.Serial]; cut != nil {
		shorten(&signal, cut.lasts)
	}
	n.airChanged()
	s := n.station(a.Node)
	if n.medium != nil {
		n.medium.takeBack(s)
		s.foreign = n.appendSignal(s, s.foreign, signal)
		return
	}
	s.signals = n.appendSignal(s, s.signals, signal)
	if signal.Packet != 0 {
		n.awaitGroup(s, &signal)
	}
}

// appendSignal keeps what a decision that is still to come can look back on.
func (n *Network) appendSignal(s *station, signals []ofdmphy.Signal, added ofdmphy.Signal) []ofdmphy.Signal {
	if len(signals) == cap(signals) {
		m := n.model
		horizon := n.now - max(m.protocol.SenseDuration, m.fields.IDEnd+m.fields.PilotsEnd) - m.receiver.LockDelay()
		horizon = min(horizon, s.looksBackTo())
		signals = slices.DeleteFunc(signals, func(signal ofdmphy.Signal) bool { return signal.End <= horizon })
	}
	return append(signals, added)
}

// looksBackTo is the start of the station's reception or wait for a frame.
func (s *station) looksBackTo() time.Duration {
	from := never
	if s.reception.packet != nil {
		from = s.reception.group.FirstArrival
	}
	if s.listening.packet != nil {
		from = min(from, s.listening.start)
	}
	return from
}

// awaitGroup sets a timer for the end of the prefix if the signal is a first arrival.
func (n *Network) awaitGroup(s *station, signal *ofdmphy.Signal) {
	receiver := &n.model.receiver
	if s.lastGroup.Packet == signal.Packet && signal.Start <= s.lastGroup.FirstArrival+receiver.Prefix {
		return
	}
	for group := range receiver.Groups(s.signals, signal.Packet) {
		s.lastGroup = group
	}
	if s.lastGroup.FirstArrival == signal.Start && n.wasAwake(s, signal.Start) {
		n.timers.push(timer{at: signal.Start + receiver.LockDelay(), node: s.id, kind: groupComplete, key: signal.Packet})
	}
}

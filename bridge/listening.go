package bridge

import (
	"time"

	"omrsim/ofdmphy"
	"omrsim/omrcore"
)

// listening is a wait for a packet's ID or, if awaits is set, for a whole frame.
type listening struct {
	packet     *packet // nil if there is none
	start, end time.Duration
	awaits     bool
}

func (n *Network) startListening(s *station, p *packet, until time.Duration, awaits bool) {
	s.listening = listening{p, n.now, until, awaits}
	n.updateRadio(s, n.now)
	n.timers.push(timer{at: until, node: s.id, kind: listeningEnds})
	if awaits {
		s.freeSince = n.now
		n.wakeUp(s)
	}
}

// endListeningIfDue lets a frame that is being received run on.
func (n *Network) endListeningIfDue(s *station) {
	l := &s.listening
	if l.packet == nil || n.now < l.end || s.reception.packet != nil {
		return
	}
	var heard bool
	if l.awaits {
		heard = ofdmphy.PeakPowerW(n.signalsAt(s, l.start), l.start, l.end) >= n.detector.leastSINR()*n.model.receiver.NoiseW
	} else {
		heard = n.heardID(s)
	}
	l.packet = nil
	n.releaseSignals(s)
	n.updateRadio(s, n.now)
	n.input.Detected = heard
	n.step(s, omrcore.ListenEnded)
}

// heardID allows the next round to start early or late by up to the pilots'
// length, since each relay keeps time by its own first arrival.
func (n *Network) heardID(s *station) bool {
	m, l := n.model, &s.listening
	earliest := l.start - min(m.fields.PilotsEnd, m.protocol.Turnaround)
	latest := l.start + m.fields.PilotsEnd
	for group := range m.receiver.Groups(n.signalsAt(s, earliest), uint64(l.packet.id)) {
		first := group.FirstArrival
		if earliest <= first && first <= latest &&
			n.detector.reads(n.view(s, group, &l.packet.layout), idField, 0, min(m.fields.IDEnd, n.now-first)) {
			if m.rules.decidesEarly {
				n.input.Frame = n.ledger.sent.at(m.receiver.StrongestID(s.signals, group).Tag).Frame
			}
			return true
		}
	}
	return false
}

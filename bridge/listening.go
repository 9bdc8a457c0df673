package bridge

import (
	"time"

	"omrsim/omrcore"
)

func (n *Network) startListening(s *station, p *packet, until time.Duration) {
	s.listening, s.listenStart = p, n.now
	n.updateRadio(s, n.now)
	n.timers.push(timer{at: until, node: s.id, kind: listeningEnds})
}

func (n *Network) listeningEnded(s *station) {
	heard := n.heardID(s)
	s.listening = nil
	n.releaseSignals(s)
	n.updateRadio(s, n.now)
	n.step(s, &omrcore.Event{Kind: omrcore.ListenEnded, Detected: heard})
}

// heardID allows the next round to start early or late by up to the pilots'
// length, since each relay keeps time by its own first arrival.
func (n *Network) heardID(s *station) bool {
	m := n.model
	earliest := s.listenStart - min(m.fields.PilotsEnd, m.protocol.Turnaround)
	latest := s.listenStart + m.fields.PilotsEnd
	signals := n.signalsAt(s, earliest)
	for group := range m.receiver.Groups(signals, uint64(s.listening.id)) {
		first := group.FirstArrival
		if earliest <= first && first <= latest &&
			m.receiver.ReadsID(signals, group, 0, min(m.fields.IDEnd, n.now-first)) {
			return true
		}
	}
	return false
}

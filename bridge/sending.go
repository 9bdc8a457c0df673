package bridge

import (
	"omrsim/omrcore"
)

// sendFrame is for OMR. A node listens in the round after it sends, unless it floods.
func (n *Network) sendFrame(s *station, p *packet, action *omrcore.Action) {
	frame, retransmission, listened := action.Frame, action.Retransmission, 0
	switch {
	case p.sink == omrcore.Advertisement && n.model.protocol.Forwarding == omrcore.HopCount:
		s.round = int(frame.Header.Hops) // its senders wait for many rounds, and count them there
	case frame.Header.Hops == 1 && retransmission == 0:
		s.round = 1
	case retransmission > 0:
		listened = int((n.now-s.lastSent)/(p.layout.End+n.model.protocol.Turnaround)) - 1
		if retransmission > 1 && !p.sink.Floods() {
			listened = 1 // also for a helper, whose last frame was of another hop or packet
		}
		s.round += listened
	}
	n.notify(Event{
		Kind: EventTransmit, Node: s.id, Packet: p.id, Frame: frame, Position: frame.Transmitter,
		Round: s.round, Retransmission: retransmission, FalseAlarm: p.countFrame(s.round, listened, frame.Header.Hops, retransmission),
	})
	n.transmit(s, p, frame)
	s.round++
}

func (n *Network) acknowledge(s *station, p *packet) {
	p.inRound(s.round).acknowledged = true
	p.report.ControlFrames++
	n.notify(Event{Kind: EventAcknowledge, Node: s.id, Packet: p.id, Round: s.round})
	n.transmit(s, p, nil)
	s.round++
}

// sendInHandshake is for GeRaF, where each RTS opens a round.
func (n *Network) sendInHandshake(s *station, p *packet, action *omrcore.Action) {
	frame, kind := action.Frame, EventControl
	switch frame.Kind {
	case omrcore.Data:
		kind = EventTransmit
		p.countData(s.round, frame.Header.Hops, action.Retransmission)
	case omrcore.RTS:
		s.round = p.countRequest(s.id, action.Retransmission)
		fallthrough
	default:
		p.report.ControlFrames++
	}
	n.notify(Event{
		Kind: kind, Node: s.id, Packet: p.id, Frame: frame, Position: frame.Transmitter,
		Round: s.round, Retransmission: action.Retransmission,
	})
	n.transmit(s, p, frame)
}

func (n *Network) transmit(s *station, p *packet, frame *omrcore.Frame) {
	airtime := n.layoutOf(p, frame).End
	sent := n.ledger.record(p, s.round, Transmission{
		Node: s.id, Packet: p.id, Start: n.now, Duration: airtime, PowerW: n.model.transmitW, Frame: frame,
	})
	if !n.model.rules.concurrent {
		sent.key = sent.Serial
	}
	s.transmitting, s.lastSent = sent, n.now
	n.updateRadio(s, n.now)
	n.timers.push(timer{at: n.now + airtime, node: s.id, kind: transmissionEnds})
	if n.medium != nil {
		n.airChanged()
		n.putOnAir(sent)
	}
	if n.failure == nil {
		n.failIf(n.host.Transmit(sent.Transmission))
	}
	if n.medium != nil {
		n.keepAir()
	}
}

func (n *Network) transmissionEnded(s *station) {
	if t := s.transmitting; t != nil && t.Start+t.Duration == n.now { // else the node has lost its power since
		s.transmitting = nil
		n.updateRadio(s, n.now)
	}
}

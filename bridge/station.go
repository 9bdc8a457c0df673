package bridge

import (
	"math"
	"time"

	"omrsim/internal/stream"
	"omrsim/ofdmphy"
	"omrsim/omrcore"
)

const never = time.Duration(math.MaxInt64)

// station joins a node's protocol to its radio.
type station struct {
	id        NodeID
	protocol  *omrcore.Node
	sinkSince time.Duration
	// freeSince is when the radio last became able to lock on to a frame.
	freeSince time.Duration
	// round is that of the station's next frame or acknowledgement.
	round int

	// What the radio is doing, and for which packet. Only sensing overlaps the others.
	transmitting, listening, sensing *packet
	reception                        reception
	listenStart, senseStart          time.Duration

	signals   []ofdmphy.Signal
	lastGroup ofdmphy.Group
	// From the pull medium, signals has all up to pulledSerial that last beyond pulledFrom.
	pulledSerial uint64
	pulledFrom   time.Duration

	meter     meter
	toneIndex int

	slotDraws, backoffDraws stream.Stream
}

func (n *Network) station(id NodeID) *station {
	node := &n.nodes[id]
	if node.station == nil {
		s := &station{
			id:           id,
			sinkSince:    never,
			senseStart:   never,
			freeSince:    node.added,
			meter:        meter{since: node.added},
			slotDraws:    n.draws.For(uint32(id), stream.Slot),
			backoffDraws: n.draws.For(uint32(id), stream.Backoff),
		}
		s.protocol = omrcore.NewNode(id, &n.model.protocol, omrcore.Draws{Slot: &s.slotDraws, Backoff: &s.backoffDraws})
		node.station = s
	}
	return node.station
}

func (n *Network) sleepDraws(id NodeID) stream.Stream { return n.draws.For(uint32(id), stream.Sleep) }

func (n *Network) makeSink(s *station) {
	if s.sinkSince == never {
		s.sinkSince = n.now
		n.wakeUp(s)
	}
}

func (n *Network) wasAwake(s *station, at time.Duration) bool {
	return n.keptAwake(s, at, at) || n.model.sleep.isAwake(n.sleepDraws(s.id), at)
}

// keptAwake reports whether a station is a sink or senses at some instant of [from, to]. It is strict
// about beginnings, so that it does not matter which of two things at one instant the host reports first.
func (n *Network) keptAwake(s *station, from, to time.Duration) bool {
	return s.sinkSince < to || s.senseStart < to && from-s.senseStart <= n.model.protocol.SenseDuration
}

func (n *Network) offer(s *station, offered *omrcore.Packet) omrcore.PacketID {
	n.actions = s.protocol.Step(&omrcore.Event{Kind: omrcore.PacketOffered, Now: n.now, Packet: offered}, n.actions[:0])
	id := n.actions[0].ID
	n.ledger.open(id, n.now, n.model.FrameDuration(len(offered.Payload)))
	n.notify(Event{Kind: EventSend, Node: s.id, Packet: id})
	n.carryOut(s)
	return id
}

func (n *Network) step(s *station, event *omrcore.Event) {
	event.Now = n.now
	n.actions = s.protocol.Step(event, n.actions[:0])
	n.carryOut(s)
}

func (n *Network) carryOut(s *station) {
	for i := range n.actions {
		action := &n.actions[i]
		p := n.ledger.packets[action.ID]
		switch action.Kind {
		case omrcore.SetTimer:
			n.timers.push(timer{at: action.Until, node: s.id, kind: protocolTimer})
		case omrcore.Sense:
			n.startSensing(s, p, action.Until)
		case omrcore.Listen:
			n.startListening(s, p, action.Until)
		case omrcore.Transmit:
			n.sendFrame(s, p, action)
		case omrcore.Acknowledge:
			n.acknowledge(s, p)
		case omrcore.Deliver:
			n.deliver(s, p, action.Frame)
		case omrcore.Hold:
			p.holders++
		case omrcore.Release:
			p.noteRelease(action.Reason)
			if p.report.TotalTransmissions > 0 { // else it never left the queue, and the radio was free
				s.freeSince = n.now
			}
			n.letGo(p)
		}
	}
}

func (n *Network) sendFrame(s *station, p *packet, action *omrcore.Action) {
	if action.Frame.Header.Hops == 1 && action.Retransmission == 0 {
		s.round = 1
	}
	falseAlarm := p.countFrame(s.round, action.Frame.Header.Hops, action.Retransmission)
	n.notify(Event{
		Kind: EventTransmit, Node: s.id, Packet: p.id, Frame: action.Frame,
		Round: s.round, Retransmission: action.Retransmission, FalseAlarm: falseAlarm, Position: action.Frame.Transmitter,
	})
	n.transmit(s, p, action.Frame, p.frameDuration)
	s.round += 2
}

func (n *Network) acknowledge(s *station, p *packet) {
	p.inRound(s.round).acknowledged = true
	n.notify(Event{Kind: EventAcknowledge, Node: s.id, Packet: p.id, Round: s.round})
	n.transmit(s, p, nil, n.model.fields.IDEnd)
	s.round++
}

func (n *Network) transmit(s *station, p *packet, frame *omrcore.Frame, airtime time.Duration) {
	s.transmitting = p
	n.updateRadio(s, n.now)
	n.timers.push(timer{at: n.now + airtime, node: s.id, kind: transmissionEnds})
	sent := n.ledger.record(p, s.round, Transmission{
		Node: s.id, Packet: p.id, Start: n.now, Duration: airtime, PowerW: n.model.transmitW, Frame: frame,
	})
	if n.medium != nil {
		n.putOnAir(p, sent)
	}
	n.ask(func() error { return n.host.Transmit(sent.Transmission) })
}

func (n *Network) transmissionEnded(s *station) {
	s.transmitting = nil
	n.updateRadio(s, n.now)
}

func (n *Network) deliver(s *station, p *packet, frame *omrcore.Frame) {
	if p.report.Delivered {
		return // a sink under heavy load has forgotten the packet
	}
	p.report.Delivered = true
	p.report.Rounds = s.round - 1
	p.report.Hops = int(frame.Header.Hops)
	p.report.Delay = n.now - p.offered
	n.notify(Event{Kind: EventDeliver, Node: s.id, Packet: p.id, Frame: frame, Round: p.report.Rounds})
}

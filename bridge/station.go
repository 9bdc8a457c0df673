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
	protocol  protocol
	sinkSince time.Duration
	// freeSince is when the radio last became able to lock on to a frame.
	freeSince time.Duration
	// round is that of the station's next frame or acknowledgement.
	round, decodedRound int
	lastSent            time.Duration

	// What the radio is doing, and for which packet. A reception may overlap sensing or a wait for a frame.
	transmitting *transmission
	reception    reception
	listening    listening
	sensing      *packet
	senseStart   time.Duration

	signals   []ofdmphy.Signal
	lastGroup ofdmphy.Group
	// From the pull medium, signals has all up to pulledSerial that last beyond pulledFrom.
	pulledSerial uint64
	pulledFrom   time.Duration
	foreign      []ofdmphy.Signal // which the pull medium does not know

	meter     meter
	toneIndex int
	battery   battery

	sleepDraws, slotDraws, backoffDraws stream.Stream
	// omr spares the usual protocol an allocation.
	omr omrcore.Node
}

func (n *Network) station(id NodeID) *station {
	if s := n.nodes[id].station; s != nil {
		return s
	}
	return n.newStation(id)
}

const stationsPerBlock = 64

func (n *Network) newStation(id NodeID) *station {
	if n.stations == len(n.blocks)*stationsPerBlock {
		n.blocks = append(n.blocks, new([stationsPerBlock]station))
	}
	node, s := &n.nodes[id], &n.blocks[n.stations/stationsPerBlock][n.stations%stationsPerBlock]
	n.stations++
	*s = station{}
	s.id, s.sinkSince, s.senseStart, s.freeSince, s.meter.since = id, never, never, node.added, node.added
	s.sleepDraws, s.slotDraws, s.backoffDraws = n.sleepDraws(id), n.draws.For(uint32(id), stream.Slot), n.draws.For(uint32(id), stream.Backoff)
	if draws := (omrcore.Draws{Slot: &s.slotDraws, Backoff: &s.backoffDraws}); n.model.rules.concurrent {
		s.omr = *omrcore.NewNode(id, &n.model.protocol, draws)
		s.protocol = &s.omr
	} else {
		s.protocol = n.model.rules.newNode(id, draws)
	}
	node.station = s
	return s
}

func (n *Network) sleepDraws(id NodeID) stream.Stream { return n.draws.For(uint32(id), stream.Sleep) }

func (n *Network) makeSink(s *station) {
	if s.sinkSince == never {
		s.sinkSince = n.now
		n.wakeUp(s)
		n.watchBattery(s)
		if n.model.rules.sinksAdvertise {
			n.startAdvertising(s)
		}
	}
}

func (n *Network) wasAwake(s *station, at time.Duration) bool {
	return n.keptAwake(s, at, at) || n.model.sleep.isAwake(s.sleepDraws, at)
}

// keptAwake reports whether a station is a sink, senses or awaits a frame at some instant of [from, to]. It is
// strict about beginnings, so that it does not matter which of two things at one instant the host reports first.
func (n *Network) keptAwake(s *station, from, to time.Duration) bool {
	return s.sinkSince < to || s.senseStart < to && from-s.senseStart <= n.model.protocol.SenseDuration ||
		s.listening.awaits && s.listening.start < to && from <= s.listening.end
}

func (n *Network) offer(s *station, offered *omrcore.Packet) omrcore.PacketID {
	n.actions = s.protocol.Step(&omrcore.Event{Kind: omrcore.PacketOffered, Now: n.now, Packet: offered}, n.actions[:0])
	id := n.actions[0].ID
	n.ledger.open(id, offered, n.now, n.model)
	kind := EventSend
	if offered.SinkAddress == omrcore.Advertisement {
		kind = EventAdvertise
	}
	n.notify(Event{Kind: kind, Node: s.id, Packet: id, Sink: offered.SinkAddress})
	if s.battery.empty {
		n.actions = s.protocol.Step(&omrcore.Event{Kind: omrcore.PowerLost, Now: n.now}, n.actions[:1]) // after the Hold
	}
	n.carryOut(s)
	return id
}

// step passes on n.input, in which the caller has set the fields that this kind uses.
func (n *Network) step(s *station, kind omrcore.EventKind) {
	n.input.Kind, n.input.Now = kind, n.now
	n.actions = s.protocol.Step(&n.input, n.actions[:0])
	n.carryOut(s)
}

func (n *Network) carryOut(s *station) {
	for i := range n.actions {
		action := &n.actions[i]
		p := n.ledger.packet(action.ID)
		switch action.Kind {
		case omrcore.SetTimer:
			n.timers.push(timer{at: action.Until, node: s.id, kind: protocolTimer})
		case omrcore.Sense:
			n.startSensing(s, p, action.Until)
		case omrcore.Listen, omrcore.Await:
			n.startListening(s, p, action.Until, action.Kind == omrcore.Await)
		case omrcore.Transmit:
			if n.model.rules.concurrent {
				n.sendFrame(s, p, action)
			} else {
				n.sendInHandshake(s, p, action)
			}
		case omrcore.Acknowledge:
			n.acknowledge(s, p)
		case omrcore.Deliver:
			n.deliver(s, p, action.Frame)
		case omrcore.Hold:
			p.holders++
		case omrcore.Release:
			p.noteRelease(action.Reason)
			if len(p.serials) > 0 { // else it never left the queue, and the radio was free
				s.freeSince = n.now
			}
			n.letGo(p)
		}
	}
}

func (n *Network) deliver(s *station, p *packet, frame *omrcore.Frame) {
	switch {
	case p.sink.Floods():
		n.deliverFlood(s, p, frame)
	case !p.report.Delivered: // a sink under heavy load may have forgotten the packet
		p.noteDelivery(s.decodedRound, frame, n.now)
		n.notify(Event{Kind: EventDeliver, Node: s.id, Packet: p.id, Frame: frame, Round: p.report.Rounds})
	}
}

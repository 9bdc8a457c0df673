package omrcore

import (
	"math"
	"time"
)

// Forwarding is the rule by which nodes relay. It also decides the frame's layout.
type Forwarding uint8

// The rules. docs/adaptive.md states the two that are not the paper's.
const (
	// Paper is OMR as published.
	Paper Forwarding = iota
	// AdaptiveStrip keeps the strip, and steers the number of relays.
	AdaptiveStrip
	// HopCount steers likewise, down a gradient that the sink's Advertisement builds. It uses no position.
	HopCount
)

// Steering is what the adaptive rules add to the header.
type Steering struct {
	// Frontier is the limit that the senders were within: a distance from the sink in
	// centimetres, or a level. In a gradient's flood it is the sender's own level.
	Frontier       uint32
	Eagerness      Eagerness
	Retransmission uint16 // 0 in a hop's first frame
}

// role is what a frame asks of a node.
type role uint8

const (
	bystander role = iota
	// A forwarder relays in the next round.
	forwarder
	// A helper listens with the senders, and joins their next retransmission.
	helper
)

// steers reports whether the adaptive rules decide this node's part in the frame.
func (n *Node) steers(frame *Frame) bool {
	sink := frame.Header.SinkAddress
	return n.config.Forwarding != Paper && !sink.Floods() && sink != n.address
}

// remaining is how far a node is from the packet's sink, in the frontier's unit.
func (n *Node) remaining(here Position, header *Header) uint32 {
	if n.config.Forwarding == HopCount {
		return n.levelFor(header.SinkAddress)
	}
	return saturated(math.Sqrt(here.squaredDistanceTo(header.Sink)))
}

// link is one link's range, in the frontier's unit.
func (c *Config) link() uint32 {
	if c.Forwarding == HopCount {
		return levelsPerLink
	}
	return c.LinkRangeCm
}

func saturated(x float64) uint32 { return uint32(min(x, math.MaxUint32)) }

// mayHaveRole decides at the header's end, as if the RACH were to turn out at its most inviting.
// The one draw that it makes serves the whole frame.
func (n *Node) mayHaveRole(event *Event) bool {
	frame := event.Frame
	past := n.memory.recall(frame.ID)
	if frame.Header.Hops < past.hops {
		return false // the packet has been further
	}
	past.id, past.hops = frame.ID, frame.Header.Hops
	n.memory.remember(past, n.config.PacketMemory)
	n.luck = float64(n.draws.Backoff.Uint64()>>11) / (1 << 53)
	return n.roleIn(event, n.config.steer(frame.Steering, 1), 1) != bystander
}

// afterRACH gives the node's role, and the steering that it would send as a forwarder.
func (n *Node) afterRACH(event *Event) (role, Steering) {
	senders := n.config.sendersOf(event)
	next := n.config.steer(event.Frame.Steering, senders)
	next.Frontier = n.nextFrontier(event)
	return n.roleIn(event, next, senders), next
}

func (n *Node) nextFrontier(event *Event) uint32 {
	frame := event.Frame
	frontier := frame.Steering.Frontier
	switch {
	case len(event.Resolved) == 0 && frame.Steering.Retransmission == 0: // else the senders may be helpers from behind
		frontier -= min(frontier, n.config.link())
	case n.config.Forwarding == HopCount:
		for _, level := range event.ResolvedLevels {
			frontier = min(frontier, level)
		}
	default:
		for _, sender := range event.Resolved {
			frontier = min(frontier, n.remaining(sender, &frame.Header))
		}
	}
	return frontier
}

func (n *Node) roleIn(event *Event, next Steering, senders float64) role {
	c, frame := n.config, event.Frame
	own, retransmission := n.remaining(event.Here, &frame.Header), int(frame.Steering.Retransmission)
	if own < next.Frontier && frame.Header.Hops < maxHops && n.memory.recall(frame.ID).outcome != carried &&
		(c.Forwarding == HopCount || insideStrip(event.Here, frame.Header)) &&
		n.luck < c.relayChance(next.Eagerness, retransmission, event.Margin, senders) {
		return forwarder
	}
	if retransmission > 0 && retransmission < c.MaxRetransmissions &&
		uint64(own) < uint64(next.Frontier)+uint64(retransmission)*uint64(c.link()) && // a link further back each time
		n.luck < c.helpChance(frame.Steering.Eagerness, retransmission, senders) {
		return helper
	}
	return bystander
}

func (n *Node) takeRole(event *Event, nextRound time.Duration, out []Action) []Action {
	role, next := n.afterRACH(event)
	if role == bystander {
		return out
	}
	n.duty = duty{frame: *event.Frame}
	frame, first := &n.duty.frame, beforeSending
	frame.Level = n.levelFor(frame.Header.SinkAddress)
	if role == forwarder {
		frame.Header.Hops++
		frame.Steering = next
		n.duty.patience = patience(next.Eagerness, n.config.sendersOf(event))
	} else {
		n.duty.sent, first = int(frame.Steering.Retransmission)+1, beforeListening
	}
	n.remember(frame, carried)
	return n.wait(first, nextRound, append(out, Action{Kind: Hold, ID: frame.ID}))
}

// stages is the number of values of the ID field's last byte, besides the acknowledgement's 0.
const stages = 255

func stageOf(frame *Frame) uint8 { return uint8((int(frame.Header.Hops)+stages-1)%stages + 1) }

// answered reports whether what a listener heard came from further on. A relay listens just
// when the senders before it retransmit, and by the ID alone would take that for an answer.
func (n *Node) answered(event *Event) bool {
	if n.config.Forwarding == Paper || !event.Detected || event.Frame == nil {
		return event.Detected
	}
	lead := (int(stageOf(event.Frame)) - int(stageOf(&n.duty.frame)) + stages) % stages
	return 0 < lead && lead <= stages/2
}

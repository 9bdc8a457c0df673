// Package omrcore is OFDM-based Multihop Relaying as one node runs it: the
// frame, the relay rule and the state machine.
//
// It has no clock, radio or randomness of its own. Whatever drives a Node passes
// it events and carries out the actions that come back. docs/protocol.md states
// the rules.
package omrcore

import (
	"math/bits"
	"math/rand/v2"
	"time"
)

// Node is one node's protocol state. Any node can be a source, relay and sink.
type Node struct {
	config    *Config
	address   Address
	draws     Draws
	memory    memory
	duty      duty
	source    source
	directory directory
}

// Draws gives each of a node's random choices a stream of its own, so that one
// never shifts the other.
type Draws struct {
	Slot    rand.Source
	Backoff rand.Source
}

// NewNode makes an idle node. The config must pass Validate.
func NewNode(address Address, config *Config, draws Draws) *Node {
	return &Node{config: config, address: address, draws: draws}
}

// Step applies an event and appends the resulting actions to out.
// Event times must not decrease.
func (n *Node) Step(event *Event, out []Action) []Action {
	switch event.Kind {
	case PacketOffered:
		out = n.enqueue(event.Packet, out)
	case TimerFired:
		out = n.continueDuty(event.Now, event.Here, out)
	case SenseEnded:
		out = n.senseEnded(event, out)
	case ListenEnded:
		out = n.listenEnded(event.Detected, out)
	case FrameDecoded:
		out = n.decoded(event, out)
	case PowerLost:
		out = n.dropAll(out)
	}
	return n.senseIfReady(event.Now, out)
}

// Receptive reports whether the node may lock on to a frame. It may not from
// taking a packet on until it is done with it.
func (n *Node) Receptive() bool { return n.duty.phase == offDuty }

// Wants reports whether to keep receiving after the field that the event names.
func (n *Node) Wants(event *Event) bool {
	if event.Kind == IDRead {
		return n.WantsID(event.Frame.ID)
	}
	return n.WantsHeader(event.Frame.ID, event.Frame.Header)
}

// WantsID reports whether to keep receiving after the ID field.
func (n *Node) WantsID(id PacketID) bool {
	return n.memory.recall(id).outcome != relayed
}

// WantsHeader reports whether to keep receiving after the header.
func (n *Node) WantsHeader(id PacketID, header Header) bool {
	past := n.memory.recall(id)
	if past.outcome == declined {
		return header.StripWidthCm > past.stripWidthCm
	}
	return past.outcome != relayed
}

func (n *Node) decoded(event *Event, out []Action) []Action {
	frame := event.Frame
	if !n.Receptive() || !n.WantsHeader(frame.ID, frame.Header) {
		return out
	}
	nextRound := event.FirstArrival + n.config.round(frame)
	switch {
	case frame.Header.SinkAddress.Floods():
		return n.joinFlood(frame, nextRound, out)
	case frame.Header.SinkAddress == n.address:
		n.learnSource(frame)
		if n.memory.recall(frame.ID).outcome != delivered {
			out = append(out, Action{Kind: Deliver, ID: frame.ID, Frame: frame})
		}
		n.remember(frame, delivered)
		n.duty = duty{frame: *frame}
		return n.wait(beforeAcknowledging, nextRound, append(out, Action{Kind: Hold, ID: frame.ID}))
	case frame.Header.Hops < maxHops && shouldRelay(event.Here, frame.Header, event.Resolved):
		return n.relay(frame, nextRound, out)
	default:
		n.remember(frame, declined)
		return out
	}
}

func (n *Node) relay(frame *Frame, nextRound time.Duration, out []Action) []Action {
	n.remember(frame, relayed)
	n.duty = duty{frame: *frame}
	n.duty.frame.Header.Hops++
	return n.wait(beforeSending, nextRound, append(out, Action{Kind: Hold, ID: frame.ID}))
}

func (n *Node) dropAll(out []Action) []Action {
	if n.duty.phase != offDuty {
		out = n.release(NodeOff, out)
	}
	for _, packet := range n.source.queue {
		out = append(out, Action{Kind: Release, ID: packet.ID, Reason: NodeOff})
	}
	n.source = source{lastID: n.source.lastID}
	return out
}

func (n *Node) remember(frame *Frame, what outcome) {
	n.memory.remember(recollection{frame.ID, frame.Header.StripWidthCm, what}, n.config.PacketMemory)
}

// DrawBelow draws from [0, limit). It takes exactly one value from the stream, so results do not depend on a Go release.
func DrawBelow[T int | time.Duration](stream rand.Source, limit T) T {
	high, _ := bits.Mul64(stream.Uint64(), uint64(limit))
	return T(high)
}

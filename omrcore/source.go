package omrcore

import (
	"math"
	"time"
)

// source holds a node's own packets until the medium is free for them.
type source struct {
	queue       []Frame
	sequence    uint32
	sensing     bool
	backoffs    int // of the packet at the head of the queue
	backoffEnds time.Duration
}

func (n *Node) enqueue(packet *Packet, out []Action) []Action {
	s := &n.source
	s.sequence = s.sequence%math.MaxUint32 + 1 // never 0, so no PacketID is
	id := packetID(n.address, s.sequence)
	out = append(out, Action{Kind: Hold, ID: id})
	if len(s.queue) == n.config.QueuePackets {
		return append(out, Action{Kind: Release, ID: id, Reason: QueueFull})
	}
	s.queue = append(s.queue, Frame{ID: id, Payload: packet.Payload, Header: Header{
		Sink:         packet.Sink,
		SinkAddress:  packet.SinkAddress,
		StripWidthCm: n.config.StripWidthCm,
		Hops:         1,
		Protocol:     packet.Protocol,
	}})
	return out
}

func (n *Node) senseIfReady(now time.Duration, out []Action) []Action {
	s := &n.source
	if len(s.queue) == 0 || s.sensing || now < s.backoffEnds || !n.Receptive() {
		return out
	}
	s.sensing = true
	return append(out, Action{Kind: Sense, ID: s.queue[0].ID, Until: now + n.config.SenseDuration})
}

func (n *Node) senseEnded(event *Event, out []Action) []Action {
	s := &n.source
	if !s.sensing {
		return out
	}
	s.sensing = false
	if !event.Detected && n.Receptive() {
		n.duty = duty{frame: s.dequeue()}
		n.duty.frame.Header.Source = event.Here
		n.remember(&n.duty.frame, relayed)
		return n.transmit(event.Now, event.Here, out)
	}
	if s.backoffs == n.config.MaxBackoffs {
		return append(out, Action{Kind: Release, ID: s.dequeue().ID, Reason: ChannelBusy})
	}
	// The window shrinks so that packets that have waited longer go first.
	window := max(n.config.BackoffFirst>>s.backoffs, n.config.BackoffLeast)
	s.backoffs++
	s.backoffEnds = event.Now + 1 + drawBelow(n.draws.Backoff, window)
	return append(out, Action{Kind: SetTimer, ID: s.queue[0].ID, Until: s.backoffEnds})
}

func (s *source) dequeue() Frame {
	head := s.queue[0]
	s.queue[0] = Frame{} // lets go of the payload
	s.queue = s.queue[1:]
	s.backoffs = 0
	return head
}

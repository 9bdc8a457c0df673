package omrcore

import (
	"math"
	"time"
)

const (
	maxHops = math.MaxUint16
	// The first acknowledgement stops the relays that the sink decoded, the
	// second those that decoded the same frame and relayed it.
	acknowledgements = 2
)

type phase uint8

const (
	offDuty phase = iota
	beforeSending
	beforeListening
	listening
	beforeAcknowledging
	lastAcknowledgement
	lastOfFlood
)

// duty is the one packet that a node is sending or acknowledging.
type duty struct {
	phase phase
	due   time.Duration // when the phase ends; while listening, when it began
	sent  int
	// patience counts the further rounds in which to listen before the first retransmission.
	patience int
	frame    Frame
}

func (n *Node) wait(next phase, until time.Duration, out []Action) []Action {
	n.duty.phase, n.duty.due = next, until
	return append(out, Action{Kind: SetTimer, ID: n.duty.frame.ID, Until: until})
}

func (n *Node) continueDuty(now time.Duration, here Position, out []Action) []Action {
	if now < n.duty.due {
		return out // a back-off timer
	}
	switch n.duty.phase {
	case beforeSending:
		return n.transmit(now, here, out)
	case beforeListening:
		n.duty.phase = listening
		return append(out, Action{Kind: Listen, ID: n.duty.frame.ID, Until: now + n.config.IDDuration})
	case beforeAcknowledging:
		return n.acknowledge(now, out)
	case lastAcknowledgement:
		return n.release(Acknowledged, out)
	case lastOfFlood:
		return n.release(Finished, out)
	}
	return out
}

func (n *Node) transmit(now time.Duration, here Position, out []Action) []Action {
	frame := n.duty.frame
	frame.Slot = DrawBelow(n.draws.Slot, n.config.RACHSlots)
	frame.Transmitter = here
	if n.steers(&frame) {
		frame.Steering.Retransmission = uint16(n.duty.sent)
	}
	out = append(out, Action{Kind: Transmit, ID: frame.ID, Frame: &frame, Retransmission: n.duty.sent})
	n.duty.sent++
	switch {
	case n.buildsGradient(frame.Header.SinkAddress):
		return n.wait(lastOfFlood, now+n.config.FrameDuration(0), out)
	case n.duty.sent < n.config.burst(&frame):
		return n.wait(beforeSending, now+n.config.round(&frame), out)
	case frame.Header.SinkAddress.Floods() && frame.Header.Hops > 1: // at the field's edge nobody would answer
		return n.wait(lastOfFlood, now+n.config.FrameDuration(len(frame.Payload)), out)
	}
	return n.wait(beforeListening, now+n.config.round(&frame), out)
}

func (n *Node) listenEnded(heard bool, out []Action) []Action {
	switch {
	case n.duty.phase != listening:
		return out
	case heard:
		return n.release(Forwarded, out)
	case n.duty.sent >= n.config.burst(&n.duty.frame)+n.config.MaxRetransmissions:
		return n.release(Unanswered, out)
	case n.duty.patience > 0:
		n.duty.patience--
		return n.wait(beforeListening, n.duty.due+n.config.round(&n.duty.frame), out)
	}
	width := &n.duty.frame.Header.StripWidthCm
	*width += min(n.config.StripGrowthCm, math.MaxUint32-*width)
	// After a false alarm the packet is on the air, and the retransmission must not cut into it.
	return n.wait(beforeSending, n.duty.due+n.config.round(&n.duty.frame), out)
}

func (n *Node) acknowledge(now time.Duration, out []Action) []Action {
	out = append(out, Action{Kind: Acknowledge, ID: n.duty.frame.ID})
	n.duty.sent++
	if n.duty.sent < acknowledgements {
		return n.wait(beforeAcknowledging, now+n.config.round(&n.duty.frame), out)
	}
	return n.wait(lastAcknowledgement, now+n.config.IDDuration, out)
}

func (n *Node) release(why Reason, out []Action) []Action {
	out = append(out, Action{Kind: Release, ID: n.duty.frame.ID, Reason: why})
	n.duty = duty{}
	return out
}

package geraf

import (
	"time"

	"omrsim/omrcore"
)

const (
	// splittingSlots bounds a collision's resolution, which noise could keep up for ever.
	splittingSlots = 32
	// After so many empty slots in a row the colliders have surely left: two stay silent for so long once in 65,536 times.
	silentSlots = 8
)

func (n *Node) request(event *omrcore.Event, out []omrcore.Action) []omrcore.Action {
	head := &n.queue.frames[0]
	n.exchange = exchange{
		id: head.ID, sender: n.address,
		slotsLeft: n.config.Regions + n.config.sinkSlots(event.Here, head.Header.Sink),
		frame: omrcore.Frame{
			ID: head.ID, Kind: omrcore.RTS, Addressee: head.Header.SinkAddress, Header: omrcore.Header{Sink: head.Header.Sink},
		},
	}
	return n.transmit(event, out)
}

func (n *Node) isAnswer(frame *omrcore.Frame) bool {
	expected := omrcore.CTS
	if n.exchange.frame.Kind == omrcore.Data {
		expected = omrcore.Ack
	}
	return frame.Kind == expected && frame.ID == n.exchange.id && frame.Addressee == n.address
}

func (n *Node) answered(event *omrcore.Event, out []omrcore.Action) []omrcore.Action {
	if event.Frame.Kind == omrcore.Ack {
		n.exchange = exchange{}
		return n.dequeue(omrcore.Forwarded, out)
	}
	// The data frame's header tells the contenders who has won.
	n.exchange.frame = n.queue.frames[0]
	n.exchange.frame.Addressee = event.Frame.Sender
	return n.wait(beforeSending, n.replyAt(event.Now), out)
}

// replyAt is late only if a stray frame has held the radio beyond the slot.
func (n *Node) replyAt(now time.Duration) time.Duration {
	return max(now, n.exchange.answerAt+n.config.ControlDuration+n.config.Shared.Turnaround)
}

func (n *Node) unanswered(now time.Duration, collided bool, out []omrcore.Action) []omrcore.Action {
	e := &n.exchange
	e.slotsLeft--
	if collided && !e.splitting {
		e.splitting, e.slotsLeft = true, splittingSlots
	}
	if e.silent++; collided {
		e.silent = 0
	}
	switch {
	case e.frame.Kind == omrcore.Data || e.slotsLeft == 0 || e.splitting && e.silent == silentSlots:
		return n.attemptFailed(now, out)
	case collided:
		return n.sendAt(n.replyAt(now), omrcore.Collision, omrcore.Broadcast, out)
	}
	return n.sendAt(n.replyAt(now), omrcore.Continue, omrcore.Broadcast, out)
}

func (n *Node) attemptFailed(now time.Duration, out []omrcore.Action) []omrcore.Action {
	n.exchange = exchange{}
	if n.queue.attempts == n.config.MaxAttempts {
		return n.dequeue(omrcore.Unanswered, out)
	}
	n.queue.backoffs = 0
	// Up to a slot, or two senders whose requests collide would stay in step.
	slot := 2 * (n.config.ControlDuration + n.config.Shared.Turnaround)
	return n.pause(now+1+omrcore.DrawBelow(n.draws.Backoff, slot), out)
}

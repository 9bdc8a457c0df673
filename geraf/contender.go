package geraf

import (
	"math"
	"slices"

	"omrsim/omrcore"
)

func (n *Node) contend(event *omrcore.Event, out []omrcore.Action) []omrcore.Action {
	rts := event.Frame
	e := exchange{id: rts.ID, sender: rts.Sender, isSink: rts.Addressee == n.address}
	if !e.isSink {
		var advances bool
		if e.slotsLeft, advances = n.config.region(event.Here, rts.Transmitter, rts.Header.Sink); !advances || n.queueIsFull() {
			return out
		}
		// A node that read the RTS only thanks to fading would likely lose the data frame.
		if 0 < event.Margin && event.Margin < 1 {
			e.slotsLeft = n.config.lastSlot(rts.Transmitter, rts.Header.Sink)
		}
	}
	n.exchange = e
	return n.takeSlot(event, e.slotsLeft == 0, append(out, omrcore.Action{Kind: omrcore.Hold, ID: rts.ID}))
}

// takeSlot answers in the slot after the sender's frame, or dozes through it.
func (n *Node) takeSlot(event *omrcore.Event, answer bool, out []omrcore.Action) []omrcore.Action {
	n.exchange.answered = answer
	turn := n.config.turn(event.Frame)
	if answer {
		return n.sendAt(event.FirstArrival+turn, omrcore.CTS, n.exchange.sender, out)
	}
	return n.expect(event.FirstArrival+2*turn, out)
}

func (n *Node) heardSender(event *omrcore.Event, out []omrcore.Action) []omrcore.Action {
	e := &n.exchange
	switch kind := event.Frame.Kind; {
	case kind == omrcore.Data && event.Frame.Addressee == n.address:
		return n.take(event, out)
	case kind == omrcore.Collision && e.answered, kind == omrcore.Continue && e.splitting:
		e.splitting = true
		return n.takeSlot(event, e.isSink || omrcore.DrawBelow(n.draws.Slot, 2) == 0, out)
	case kind == omrcore.Continue && !e.answered:
		e.slotsLeft--
		return n.takeSlot(event, e.slotsLeft == 0, out)
	}
	return n.withdraw(omrcore.Finished, out)
}

func (n *Node) take(event *omrcore.Event, out []omrcore.Action) []omrcore.Action {
	data := event.Frame
	if !slices.Contains(n.taken, data.ID) {
		if len(n.taken) == n.config.Shared.PacketMemory {
			n.taken = slices.Delete(n.taken, 0, 1)
		}
		n.taken = append(n.taken, data.ID)
		if n.exchange.isSink {
			out = append(out, omrcore.Action{Kind: omrcore.Deliver, ID: data.ID, Frame: data})
		} else {
			onward := *data
			onward.Header.Hops = min(data.Header.Hops, math.MaxUint16-1) + 1
			n.queue.frames = append(n.queue.frames, onward)
			out = append(out, omrcore.Action{Kind: omrcore.Hold, ID: data.ID})
		}
	}
	return n.sendAt(event.FirstArrival+n.config.turn(data), omrcore.Ack, data.Sender, out)
}

func (n *Node) withdraw(why omrcore.Reason, out []omrcore.Action) []omrcore.Action {
	out = append(out, omrcore.Action{Kind: omrcore.Release, ID: n.exchange.id, Reason: why})
	n.exchange = exchange{}
	return out
}

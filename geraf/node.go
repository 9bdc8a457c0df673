// Package geraf is Geographic Random Forwarding (Zorzi and Rao, 2003) as one node runs it:
// the baseline that OMR is compared with. It takes omrcore's events and gives its actions.
// docs/geraf.md states the rules.
package geraf

import (
	"time"

	"omrsim/omrcore"
)

// Node is one node's protocol state. Any node can be a source, relay and sink.
type Node struct {
	config   *Config
	address  omrcore.Address
	draws    omrcore.Draws
	lastID   omrcore.PacketID
	taken    []omrcore.PacketID // the last ones, to know a data frame whose Ack was lost
	queue    queue
	exchange exchange
}

type phase uint8

const (
	idle phase = iota
	beforeSending
	beforeAwaiting
	awaiting
	acknowledging
)

// exchange is the one handshake that a node is in, as its sender or as a contender.
type exchange struct {
	phase phase
	due   time.Duration // when the phase ends
	id    omrcore.PacketID
	// sender is the node that has the packet.
	sender omrcore.Address
	// frame is the next to send, or else the last one sent.
	frame omrcore.Frame
	// answerAt is when the awaited frame should start.
	answerAt time.Duration
	// slotsLeft counts, at the sender, the slots until it gives up, and at a contender those until its own.
	slotsLeft int
	splitting bool
	// silent counts the sender's empty slots since the last collision.
	silent int
	// Of a contender:
	isSink, answered bool
}

// NewNode makes an idle node. The config must pass Validate. Splitting draws from draws.Slot.
func NewNode(address omrcore.Address, config *Config, draws omrcore.Draws) *Node {
	return &Node{config: config, address: address, draws: draws}
}

// Step applies an event and appends the resulting actions to out. Event times must not decrease.
func (n *Node) Step(event *omrcore.Event, out []omrcore.Action) []omrcore.Action {
	switch event.Kind {
	case omrcore.PacketOffered:
		out = n.offered(event.Packet, out)
	case omrcore.TimerFired:
		out = n.timerFired(event, out)
	case omrcore.SenseEnded:
		out = n.senseEnded(event, out)
	case omrcore.ListenEnded:
		out = n.nothingDecoded(event, out)
	case omrcore.FrameDecoded:
		out = n.decoded(event, out)
	case omrcore.PowerLost:
		out = n.dropAll(out)
	}
	return n.senseIfReady(event.Now, out)
}

// Receptive reports whether the node may lock on to a frame.
func (n *Node) Receptive() bool { return n.exchange.phase == idle || n.exchange.phase == awaiting }

// Wants reports whether to keep receiving. At IDRead, a node knows a frame's kind and packet ID.
func (n *Node) Wants(event *omrcore.Event) bool {
	frame, e := event.Frame, &n.exchange
	switch {
	case e.phase == idle:
		return frame.Kind == omrcore.RTS
	case frame.ID != e.id || frame.Kind == omrcore.RTS:
		return false
	}
	return event.Kind == omrcore.IDRead || frame.Kind != omrcore.Data || frame.Addressee == n.address
}

func (n *Node) sending() bool { return n.exchange.sender == n.address }

func (n *Node) wait(next phase, until time.Duration, out []omrcore.Action) []omrcore.Action {
	n.exchange.phase, n.exchange.due = next, until
	return append(out, omrcore.Action{Kind: omrcore.SetTimer, ID: n.exchange.id, Until: until})
}

func (n *Node) timerFired(event *omrcore.Event, out []omrcore.Action) []omrcore.Action {
	e := &n.exchange
	if event.Now < e.due {
		return out // a back-off timer
	}
	switch e.phase {
	case beforeSending:
		return n.transmit(event, out)
	case beforeAwaiting:
		e.phase, e.due = awaiting, e.answerAt+n.config.ControlDuration+n.config.slack()
		return append(out, omrcore.Action{Kind: omrcore.Await, ID: e.id, Until: e.due})
	case acknowledging:
		return n.withdraw(omrcore.Finished, out)
	}
	return out
}

// sendAt plans a control frame.
func (n *Node) sendAt(at time.Duration, kind omrcore.FrameKind, to omrcore.Address, out []omrcore.Action) []omrcore.Action {
	n.exchange.frame = omrcore.Frame{ID: n.exchange.id, Kind: kind, Addressee: to}
	return n.wait(beforeSending, at, out)
}

func (n *Node) transmit(event *omrcore.Event, out []omrcore.Action) []omrcore.Action {
	frame := n.exchange.frame
	frame.Sender, frame.Transmitter = n.address, event.Here
	out = append(out, omrcore.Action{Kind: omrcore.Transmit, ID: frame.ID, Frame: &frame, Retransmission: n.queue.countTry(frame.Kind)})
	answerAt := event.Now + n.config.turn(&frame)
	if frame.Kind == omrcore.Ack {
		// The guard lets the sender's busy tone die away before this node senses.
		return n.wait(acknowledging, answerAt, out)
	}
	return n.expect(answerAt, out)
}

func (n *Node) expect(answerAt time.Duration, out []omrcore.Action) []omrcore.Action {
	n.exchange.answerAt = answerAt
	return n.wait(beforeAwaiting, answerAt-n.config.slack(), out)
}

func (n *Node) decoded(event *omrcore.Event, out []omrcore.Action) []omrcore.Action {
	frame, e := event.Frame, &n.exchange
	switch {
	case e.phase == idle && frame.Kind == omrcore.RTS:
		return n.contend(event, out)
	case e.phase != awaiting:
		return out
	case n.sending() && n.isAnswer(frame):
		return n.answered(event, out)
	case !n.sending() && frame.ID == e.id && frame.Sender == e.sender:
		return n.heardSender(event, out)
	case event.Now < e.due:
		return append(out, omrcore.Action{Kind: omrcore.Await, ID: e.id, Until: e.due})
	}
	return n.nothingDecoded(event, out)
}

func (n *Node) nothingDecoded(event *omrcore.Event, out []omrcore.Action) []omrcore.Action {
	switch {
	case n.exchange.phase != awaiting:
		return out
	case n.sending():
		return n.unanswered(event.Now, event.Detected, out)
	}
	return n.withdraw(omrcore.Finished, out)
}

func (n *Node) dropAll(out []omrcore.Action) []omrcore.Action {
	if n.exchange.phase != idle && !n.sending() {
		out = n.withdraw(omrcore.NodeOff, out)
	}
	for len(n.queue.frames) > 0 {
		out = n.dequeue(omrcore.NodeOff, out)
	}
	n.queue, n.exchange = queue{}, exchange{}
	return out
}

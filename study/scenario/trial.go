package scenario

import (
	"time"

	"omrsim/bridge"
)

// Position is a point in metres.
type Position struct {
	X, Y, Z float64
}

// Trial is one trial's nodes and packets. It is for one goroutine at a time.
type Trial struct {
	positions []Position
	traffic   traffic
}

// Nodes is the number of nodes.
func (t *Trial) Nodes() int { return len(t.positions) }

// Position says where a node is.
func (t *Trial) Position(node bridge.NodeID, _ time.Duration) Position { return t.positions[node] }

// IsSink reports whether a node is awake from the start.
func (t *Trial) IsSink(node bridge.NodeID) bool { return node == poissonSink }

// NextPacket gives the trial's packets one by one, in order of time.
func (t *Trial) NextPacket() (packet Packet, ok bool) { return t.traffic.next() }

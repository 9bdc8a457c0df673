package bridge

import (
	"time"

	"omrsim/omrcore"
)

// NodeID numbers a network's nodes from 0, in the order they were added.
type NodeID = omrcore.Address

// Host is the world around a network. The network calls it on the goroutine that
// called the network, and the host must not call back into that network meanwhile.
// After an error from the host, the network refuses all further work.
type Host interface {
	// Position says where a node is.
	Position(node NodeID, at time.Duration) (xM, yM float64, err error)
	// Links fills in the Gain and Delay of each link.
	Links(links []Link) error
	// Transmit puts a signal on the air. Any host but a PullHost passes it to
	// Network.Arrive for each node that it reaches.
	Transmit(transmission Transmission) error
	// Notify reports an event, which is valid during the call only.
	Notify(event *Event) error
}

// Link is the path from one node's antenna to another's.
type Link struct {
	From, To NodeID
	At       time.Duration // when the signal leaves, never later than the network's time
	Gain     float64       // mean received over transmitted power
	Delay    time.Duration
}

// Transmission is a frame or an acknowledgement leaving an antenna.
type Transmission struct {
	// Serial counts a network's transmissions from 1.
	Serial   uint64
	Node     NodeID
	Packet   omrcore.PacketID
	Start    time.Duration
	Duration time.Duration
	PowerW   float64
	// Frame is nil in an acknowledgement. It must not be modified.
	Frame *omrcore.Frame
}

// Arrival is a signal reaching an antenna.
type Arrival struct {
	Node NodeID
	// Serial is that of one of this network's transmissions, or 0 for a foreign signal.
	Serial   uint64
	Start    time.Duration
	Duration time.Duration
	PowerW   float64 // mean, inside the network's band
}

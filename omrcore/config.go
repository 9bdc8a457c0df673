package omrcore

import (
	"errors"
	"math"
	"math/rand/v2"
	"time"
)

// Config holds what all nodes of a network agree on. Nodes share one Config,
// so it must not change while they run.
type Config struct {
	StripWidthCm       uint32 // w in a source's first frame
	StripGrowthCm      uint32 // added by each retransmission
	RACHSlots          int    // B
	MaxRetransmissions int
	FloodTransmissions int // rounds in a row in which a node sends a flood; 0 counts as 1
	LearnedPositions   int // positions that a node remembers; with 0 it learns none

	Forwarding  Forwarding
	LinkRangeCm uint32 // for AdaptiveStrip

	QueuePackets int           // packets that may wait at a source
	PacketMemory int           // packets that a node remembers
	MaxBackoffs  int           // back-offs before a source drops a packet
	BackoffFirst time.Duration // the first back-off window; each later one is half the last
	BackoffLeast time.Duration // the window shrinks no further

	FrameDuration func(payloadBytes int) time.Duration // T_p
	IDDuration    time.Duration                        // t_ID, pilots included
	Turnaround    time.Duration                        // the guard that ends a round
	SenseDuration time.Duration                        // longer than Turnaround, or the guard passes for silence
}

// Validate names the first field that a node cannot run with.
func (c *Config) Validate() error {
	switch {
	case c.RACHSlots < 1:
		return errors.New("RACHSlots must be at least 1")
	case c.Forwarding > HopCount:
		return errors.New("Forwarding must be Paper, AdaptiveStrip or HopCount")
	case c.Forwarding != Paper && (c.RACHSlots < LeastAdaptiveSlots || c.MaxRetransmissions > math.MaxUint16):
		return errors.New("the adaptive rules need RACHSlots of at least 4, and MaxRetransmissions of at most 65535")
	case c.MaxRetransmissions < 0 || c.MaxBackoffs < 0:
		return errors.New("MaxRetransmissions and MaxBackoffs must not be negative")
	case c.QueuePackets < 1 || c.PacketMemory < 1:
		return errors.New("QueuePackets and PacketMemory must be at least 1")
	case c.BackoffLeast <= 0 || c.BackoffFirst < c.BackoffLeast:
		return errors.New("BackoffLeast must be positive and at most BackoffFirst")
	case c.FrameDuration == nil:
		return errors.New("FrameDuration must be set")
	case c.IDDuration <= 0 || c.IDDuration >= c.FrameDuration(0):
		return errors.New("IDDuration must be positive and shorter than any frame")
	case c.Turnaround <= 0 || c.SenseDuration <= c.Turnaround:
		return errors.New("SenseDuration must be longer than Turnaround, and that positive")
	}
	return nil
}

// Backoff draws the wait after a busy medium, given the packet's earlier back-offs.
// The window shrinks so that packets that have waited longer go first.
func (c *Config) Backoff(stream rand.Source, earlier int) time.Duration {
	return 1 + DrawBelow(stream, max(c.BackoffFirst>>earlier, c.BackoffLeast))
}

func (c *Config) round(frame *Frame) time.Duration {
	return c.FrameDuration(len(frame.Payload)) + c.Turnaround
}

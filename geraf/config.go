package geraf

import (
	"errors"
	"time"

	"omrsim/omrcore"
)

// Config holds what all nodes of a network agree on. It must not change while they run.
type Config struct {
	// Shared gives the queue, memory, back-off, guard and sensing time, which are OMR's.
	Shared *omrcore.Config

	Regions     int     // N_p
	RangeM      float64 // d_m, from which the regions are laid out
	MaxAttempts int     // for one packet at one node

	ControlDuration time.Duration // T_s
	DataDuration    func(payloadBytes int) time.Duration
}

// Validate names the first field that a node cannot run with.
func (c *Config) Validate() error {
	switch {
	case c.Shared == nil || c.DataDuration == nil:
		return errors.New("Shared and DataDuration must be set") //nolint:staticcheck // a field's name
	case c.Regions < 1 || c.MaxAttempts < 1:
		return errors.New("Regions and MaxAttempts must be at least 1") //nolint:staticcheck // a field's name
	case c.ControlDuration <= 0 || !(c.RangeM >= 0):
		return errors.New("ControlDuration must be positive, and RangeM not negative")
	}
	return c.Shared.Validate()
}

// turn is the time from the start of a frame to the start of its answer.
func (c *Config) turn(frame *omrcore.Frame) time.Duration {
	return c.airtime(frame) + c.Shared.Turnaround
}

func (c *Config) airtime(frame *omrcore.Frame) time.Duration {
	if frame.Kind == omrcore.Data {
		return c.DataDuration(len(frame.Payload))
	}
	return c.ControlDuration
}

// slack widens the wait for an answer at both ends, for flight time.
func (c *Config) slack() time.Duration { return c.Shared.Turnaround / 4 }

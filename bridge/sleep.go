package bridge

import (
	"math"
	"time"

	"omrsim/internal/stream"
)

// sleepCycle says when a node with nothing to do is awake. It is a pure function
// of the node's stream and the time, so an idle node costs no events.
//
// Each node's cycles have their own phase. In each cycle the waking starts at a
// new offset and wraps around the cycle's end, so every instant is as likely as any other.
type sleepCycle struct {
	length, awake time.Duration
}

func newSleepCycle(length time.Duration, dutyCycle float64) sleepCycle {
	return sleepCycle{length, time.Duration(math.Round(float64(length) * dutyCycle))}
}

func (c sleepCycle) locate(draws stream.Stream, at time.Duration) (cycle uint64, within, wakes time.Duration) {
	length := uint64(c.length)
	shifted := uint64(at) + draws.BelowAt(0, length)
	cycle = shifted / length
	return cycle, time.Duration(shifted % length), time.Duration(draws.BelowAt(cycle+1, length))
}

func (c sleepCycle) isAwake(draws stream.Stream, at time.Duration) bool {
	_, within, wakes := c.locate(draws, at)
	if within < wakes {
		within += c.length
	}
	return within-wakes < c.awake
}

// awakeDuring is the time awake in [from, to).
func (c sleepCycle) awakeDuring(draws stream.Stream, from, to time.Duration) time.Duration {
	return c.awakeBefore(draws, to) - c.awakeBefore(draws, from)
}

func (c sleepCycle) awakeBefore(draws stream.Stream, at time.Duration) time.Duration {
	cycle, within, wakes := c.locate(draws, at)
	wrapped := max(0, wakes+c.awake-c.length)
	return time.Duration(cycle)*c.awake + min(within, wrapped) + min(max(0, within-wakes), c.awake)
}

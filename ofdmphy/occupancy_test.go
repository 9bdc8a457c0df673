package ofdmphy

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSlotIsOccupiedWhenItsPowerReachesItsNoiseAndInterference(t *testing.T) {
	receiver, group := Receiver{Prefix: 10, NoiseW: 4, Slots: 4}, Group{Packet: 1}
	copyIn := func(slot int32, powerW float64) Signal {
		return Signal{Packet: 1, End: 1000, Slot: slot, PowerW: powerW}
	}
	// Each slot has 1 W of noise. Slot 1 is over that only by both its copies.
	signals := []Signal{copyIn(0, 6), copyIn(1, 0.75), copyIn(1, 0.75), copyIn(2, 0.5), copyIn(IDOnly, 50)}
	assert.Equal(t, 2, receiver.OccupiedSlots(signals, group, 500))
	assert.Equal(t, 6.0/8, receiver.StrongestSlotShare(signals, group))

	assert.Equal(t, 1, receiver.OccupiedSlots(append(signals, Signal{Packet: 2, End: 1000, Slot: 3, PowerW: 4}), group, 500))
	signals[0].End = 499 // its sender has lost its power
	assert.Equal(t, 1, receiver.OccupiedSlots(signals, group, 500))
}

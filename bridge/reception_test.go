package bridge

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRACHSettingDecidesWhetherAStrongCopyCapturesItsSlot(t *testing.T) {
	// The relays share the only slot, and the sink hears one 19 dB over the other.
	for rach, resolved := range map[string]int{"collision": 0, "sinr": 1} {
		w := newWorld(t, []point{{0, 0}, {90, 0}, {20, 0}, {110, 0}}, alwaysAwake, "omr.rach_slots=1", "radio.rach="+rach)
		w.send(0, 0, 3)
		assert.Equal(t, resolved, w.run().at(3, EventDecode)[0].ResolvedSlots, rach)
	}
}

func TestBurstWithinTheRACHSparesTheFrameButResolvesNoSlot(t *testing.T) {
	w := newWorld(t, chain()[:2])
	w.jam(1, senseTime+headerTime+us, senseTime+rachTime)
	w.send(0, 0, 1)
	assert.Zero(t, w.run().at(1, EventDecode)[0].ResolvedSlots)
	assert.Equal(t, 1, w.end().Report.Rounds)
}

func TestRadioCannotLockOnToAFrameWhoseStartItMissed(t *testing.T) {
	// The sink's second acknowledgement ends as the second source's frame arrives.
	free := senseTime + 300 + 2*roundTime + idTime
	for arrival, rounds := range map[time.Duration]int{free: 1, free - 1: 3} {
		w := newWorld(t, chain(), "radio.duty_cycle=0", "radio.sense_threshold_db=100")
		w.send(0, 0, 1)
		w.send(arrival-300-senseTime, 2, 1)
		assert.Equal(t, rounds, w.run().at(2, EventEnd)[0].Report.Rounds)
	}
}

func TestListenerAcceptsAnIDThatIsLateByUpToThePilots(t *testing.T) {
	const pilots, thereAndBack = 720 * us, 600
	for late, heard := range map[time.Duration]bool{pilots - thereAndBack: true, pilots - thereAndBack + 1: false} {
		w := newWorld(t, chain()[:2])
		w.lateBy = map[NodeID]time.Duration{1: late}
		w.send(0, 0, 1)
		assert.Equal(t, heard, w.run().end().Report.Retransmissions == 0)
	}
}

func TestLaterCopyLeavesTheDeliverysFiguresAlone(t *testing.T) {
	// The relays cannot hear the sink, and retransmit. By then they have fallen out of step.
	w := newWorld(t, diamond(), alwaysAwake, "radio.id_threshold_db=5")
	w.send(0, 0, 3)
	w.runTo(3 * roundTime)
	w.lateBy = map[NodeID]time.Duration{2: 10 * us}
	require.Greater(t, len(w.run().at(3, EventDecode)), 1)
	assert.Zero(t, w.end().Report.DelaySpread)
}

func TestSinkThatHasForgottenAPacketDoesNotDeliverItAgain(t *testing.T) {
	// Node 0 never hears the sink, and retransmits while node 2 fills the sink's memory.
	w := newWorld(t, chain(), "radio.duty_cycle=0", "radio.sense_threshold_db=100", "omr.packet_memory=8", "omr.max_retransmissions=200")
	w.jam(0, senseTime+us, time.Hour)
	first := w.send(0, 0, 1)
	w.runTo(2 * roundTime)
	w.places[0].x = -5000
	for i := range time.Duration(8) {
		w.send((i+1)*10*roundTime, 2, 1)
	}
	w.runTo(100 * roundTime)
	require.Len(t, w.all(EventDeliver), 9)
	w.places[0].x = 0
	decodes := w.run().at(1, EventDecode)
	assert.Equal(t, first, decodes[len(decodes)-1].Packet)
	assert.Len(t, w.all(EventDeliver), 9)
}

package bridge

// The statements of the paper's protocol section that need a radio. The others
// are in omrcore/paper_test.go.

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPaperOnlyAwakeNodesDecode(t *testing.T) {
	// Behind the source, so that nobody relays.
	places := append([]point{{0, 0}, {5000, 0}}, slices.Repeat([]point{{-50, 0}}, 1000)...)
	w := newWorld(t, places, "omr.max_retransmissions=0")
	w.send(0, 0, 1)
	assert.InDelta(t, 250, len(w.run().all(EventDecode)), 55) // 4σ of Binomial(1000, 1/4)
}

func TestPaperSinkNeverSleeps(t *testing.T) {
	w := newWorld(t, []point{{0, 0}, {50, 0}}, "radio.duty_cycle=0")
	w.send(0, 0, 1)
	assert.Equal(t, 1, w.run().end().Report.Rounds)
}

func TestPaperSimultaneousCopiesCombine(t *testing.T) {
	w := newWorld(t, diamond(), alwaysAwake)
	w.send(0, 0, 3)
	assert.Equal(t, 2, w.run().end().Report.Rounds)

	alone := newWorld(t, slices.Delete(diamond(), 1, 2), alwaysAwake)
	alone.send(0, 0, 2)
	assert.Equal(t, CauseDeadEnd, alone.run().end().Cause)
}

func TestPaperCopiesMustArriveWithinThePrefix(t *testing.T) {
	for late, delivered := range map[time.Duration]bool{24 * us: true, 24*us + 1: false} {
		w := newWorld(t, diamond(), alwaysAwake)
		w.lateBy = map[NodeID]time.Duration{2: late}
		w.send(0, 0, 3)
		report := w.run().end().Report
		assert.Equal(t, delivered, report.Delivered)
		if delivered {
			assert.Equal(t, late, report.DelaySpread)
		}
	}
}

func TestPaperRelaysInOneSlotAreBothUnresolved(t *testing.T) {
	seen := map[bool]bool{}
	for seed := range 20 {
		w := newWorld(t, diamond(), alwaysAwake, "omr.rach_slots=2", fmt.Sprint("seed=", seed))
		w.send(0, 0, 3)
		collided := w.run().at(1, EventTransmit)[0].Frame.Slot == w.at(2, EventTransmit)[0].Frame.Slot
		assert.Equal(t, map[bool]int{true: 0, false: 2}[collided], w.at(3, EventDecode)[0].ResolvedSlots)
		assert.True(t, w.end().Report.Delivered, "a collision does not stop the packet")
		seen[collided] = true
	}
	assert.Len(t, seen, 2)
}

// backsOff reports whether a second source at x finds the medium busy at a time.
// It senses a single node up to 224.3 m away.
func backsOff(t *testing.T, places []point, sink NodeID, x float64, at time.Duration) bool {
	w := newWorld(t, append(places, point{x, 0}), alwaysAwake)
	second := NodeID(len(places))
	w.send(0, 0, sink)
	w.send(at, second, sink)
	w.runTo(at + senseTime)
	return len(w.at(second, EventBackoff)) > 0
}

func TestPaperSourceSensesTheDataTones(t *testing.T) {
	assert.True(t, backsOff(t, chain(), 2, -220, 2000*us))
	assert.False(t, backsOff(t, chain(), 2, -230, 2000*us))
}

func TestPaperReceiversBusyToneHoldsOffAHiddenSource(t *testing.T) {
	assert.True(t, backsOff(t, chain(), 2, 90+220, 2000*us))
	assert.False(t, backsOff(t, chain(), 2, 90+230, 2000*us))
}

func TestPaperListenersSoundTheBusyTone(t *testing.T) {
	listens := senseTime + roundTime
	assert.True(t, backsOff(t, chain(), 2, -220, listens+500*us))
	assert.False(t, backsOff(t, chain(), 2, -220, listens+idTime+10*us))
}

func TestPaperBusyTonesOfManyReceiversReachFurther(t *testing.T) {
	// Eight tones reach twice as far as one.
	crowd := append(chain(), slices.Repeat(chain()[1:2], 7)...)
	assert.True(t, backsOff(t, crowd, 2, 90+440, 2000*us))
	assert.False(t, backsOff(t, crowd, 2, 90+460, 2000*us))
}

func TestPaperIDIsHeardFurtherThanData(t *testing.T) {
	// The relays are 110 m from the sink, and its ID reaches 185 m.
	w := newWorld(t, diamond(), alwaysAwake)
	w.send(0, 0, 3)
	assert.Zero(t, w.run().end().Report.Retransmissions)
}

func TestPaperMissedIDIsAFalseAlarmAndTheCapEndsIt(t *testing.T) {
	w := newWorld(t, diamond(), alwaysAwake, "radio.id_threshold_db=5")
	w.send(0, 0, 3)
	report := w.run().end().Report
	require.True(t, report.Delivered)
	assert.Len(t, w.all(EventDeliver), 1)
	// Both relays send in rounds 2, 4, 6, 8 and 10. The sink decodes 2, 6 and 10, and
	// acknowledges in 3, 4, 7 and 8, so the tries in 4 and 8 follow an acknowledgement.
	assert.Equal(t, 8, report.Retransmissions)
	assert.Equal(t, 4, report.FalseAlarms)
	assert.Equal(t, 3, report.Transmissions)
	assert.Equal(t, 11, report.TotalTransmissions)
}

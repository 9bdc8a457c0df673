package bridge

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func (w *world) offAt(node NodeID) time.Duration {
	w.t.Helper()
	off := slices.DeleteFunc(w.at(node, EventRadio), func(e Event) bool { return e.State != RadioOff })
	require.Len(w.t, off, 1)
	return off[0].Time
}

func (w *world) totalJ(node NodeID) float64 {
	e, err := w.Energy(node)
	require.NoError(w.t, err)
	return e.TransmitJ + e.ReceiveJ + e.ListenJ + e.BusyToneJ + e.IdleJ + e.SleepJ
}

func TestIdleNodeRunsOutOnTimeWithoutATimerForEachCycle(t *testing.T) {
	w := newWorld(t, chain())
	require.NoError(t, w.SetBudget(1, 10_000))
	timers := 0
	for due, pending := w.NextTimer(); pending; due, pending = w.NextTimer() {
		require.NoError(t, w.Advance(due))
		timers++
	}
	assert.InDelta(t, 10_000/(0.25*0.1+0.75*1e-5), w.offAt(1).Seconds(), frameTime.Seconds())
	assert.LessOrEqual(t, timers, 3)
	require.NoError(t, w.Advance(MaxTime))
	assert.InEpsilon(t, 10_000, w.totalJ(1), 1e-12)
}

func TestSenderThatRunsOutCutsItsFrame(t *testing.T) {
	for _, prepare := range []func(*world){func(*world) {}, (*world).pull} {
		w := newWorld(t, chain(), alwaysAwake)
		prepare(w)
		require.NoError(t, w.SetBudget(0, 0.1*senseTime.Seconds()+0.251188643*0.004))
		w.send(0, 0, 2)
		w.send(0, 0, 2)
		w.run()
		assert.InDelta(t, int64(senseTime+4000*us), int64(w.offAt(0)), 1)
		assert.Empty(t, w.all(EventDecode))
		assert.Equal(t, CauseUnreadable, w.at(1, EventAbandon)[0].Cause)
		assert.EqualValues(t, 2, resultOf(t, w).Losses.GetNodeOff())
	}
}

func TestReceiverThatRunsOutStopsAndComesBackWhenRecharged(t *testing.T) {
	w := newWorld(t, chain(), alwaysAwake)
	require.NoError(t, w.SetBudget(1, 2e-4))
	w.send(0, 0, 2)
	w.runTo(time.Second)
	assert.Equal(t, CauseNodeOff, w.at(1, EventAbandon)[0].Cause)
	assert.Equal(t, CauseNoRelay, w.end().Cause)
	assert.InEpsilon(t, 2e-4, w.totalJ(1), 1e-6)

	require.NoError(t, w.SetBudget(1, math.Inf(1)))
	w.events = nil
	w.send(2*time.Second, 0, 2)
	assert.True(t, w.run().end().Report.Delivered)
}

func TestNodeWithoutEnergyFromTheStartDoesNothing(t *testing.T) {
	for _, protocol := range []string{"protocol=omr", useGeraf} {
		w := newWorld(t, chain(), alwaysAwake, protocol)
		require.NoError(t, w.SetBudget(0, 0))
		w.send(time.Second, 0, 2)
		assert.Equal(t, CauseNodeOff, w.run().end().Cause)
		assert.Zero(t, w.offAt(0))
		assert.Zero(t, w.totalJ(0))
	}
}

func TestBadBudgetsAreRefused(t *testing.T) {
	w := newWorld(t, chain())
	assert.EqualError(t, w.SetBudget(0, -1), "a budget of -1 J is not at least 0")
	assert.Error(t, w.SetBudget(0, math.NaN()))
	assert.ErrorContains(t, w.SetBudget(3, 1), "no node 3")
}

package bridge

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"omrsim/bridge/schema"
	"omrsim/omrcore"
)

func resultOf(t *testing.T, w *world) *schema.Result {
	tally := NewTally(w.model)
	require.NoError(t, tally.Add(w.Outcome()))
	return tally.Result()
}

// busyWorld runs packets of many sizes between random nodes. The nodes stand on a
// coarse grid, so some share a spot and many arrivals share an instant.
func busyWorld(t *testing.T, seed uint64, prepare ...func(*world)) *world {
	random := rand.New(rand.NewPCG(seed, 1))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	places := make([]point, 40)
	for i := range places {
		places[i] = point{40 * float64(random.IntN(14)), 40 * float64(random.IntN(4))}
	}
	w := newWorld(t, places, fmt.Sprint("seed=", seed), "omr.queue_packets=2", "omr.max_backoffs=6", "omr.packet_memory=8",
		"radio.profile="+pick("sun-ofdm", "lte", "802.16e", "802.11g"), "radio.noise_dbm=-103.6",
		"radio.rach="+pick("collision", "sinr"), "radio.duty_cycle="+pick("0.1", "0.5", "1"),
		"radio.threshold_db="+pick("5", "5", "-8"), "radio.sense_threshold_db="+pick("0", "100"))
	// Late nodes scatter the copies around the end of the prefix.
	w.lateBy = map[NodeID]time.Duration{}
	for range random.IntN(3) * 10 {
		w.lateBy[NodeID(random.IntN(len(places)))] = time.Duration(random.IntN(3000)) * w.model.profile.Prefix / 1000
	}
	for _, change := range prepare {
		change(w)
	}
	now := time.Duration(0)
	for range 25 {
		now += time.Duration(random.IntN(8)) * w.model.FrameDuration(0) / 2
		w.runTo(now)
		source := random.IntN(8)
		_, err := w.Send(now, NodeID(source), NodeID((source+1+random.IntN(3))%8), 0, payload[:random.IntN(100)])
		require.NoError(t, err)
	}
	return w.run()
}

func TestPropertiesOfBusyNetworks(t *testing.T) {
	endings := map[Cause]int{}
	for seed := range uint64(40) {
		w := busyWorld(t, seed)
		checkEveryPacketEndsOnce(t, w)
		checkHalfDuplex(t, w)
		checkEnergyAddsUp(t, w)
		for _, end := range w.all(EventEnd) {
			endings[end.Cause]++
		}
	}
	assert.Len(t, endings, 5, "delivery and all four losses occur: %v", endings)
}

func checkEveryPacketEndsOnce(t *testing.T, w *world) {
	deliveries, ended := map[omrcore.PacketID]int{}, map[omrcore.PacketID]bool{}
	for _, e := range w.events {
		require.False(t, ended[e.Packet], "event after the end: %+v", e)
		switch e.Kind {
		case EventDeliver:
			deliveries[e.Packet]++
			require.Equal(t, e.Node, e.Frame.Header.SinkAddress)
			require.Equal(t, payload[:len(e.Frame.Payload)], e.Frame.Payload)
		case EventEnd:
			ended[e.Packet] = true
			require.Equal(t, map[bool]int{true: 1}[e.Cause == 0], deliveries[e.Packet])
		}
	}
	require.Len(t, ended, 25)
	require.Empty(t, w.ledger.packets)
	require.Empty(t, w.ledger.sent.kept)
	require.Empty(t, w.tones.sounding)
}

func checkHalfDuplex(t *testing.T, w *world) {
	sendsUntil := map[NodeID]time.Duration{}
	for _, e := range w.events {
		switch e.Kind {
		case EventTransmit:
			require.GreaterOrEqual(t, e.Time, sendsUntil[e.Node])
			sendsUntil[e.Node] = e.Time + w.model.FrameDuration(len(e.Frame.Payload))
		case EventAcknowledge:
			require.GreaterOrEqual(t, e.Time, sendsUntil[e.Node])
			sendsUntil[e.Node] = e.Time + w.model.fields.IDEnd
		case EventDecode:
			require.GreaterOrEqual(t, e.Time-w.model.FrameDuration(len(e.Frame.Payload)), sendsUntil[e.Node])
		}
	}
}

func checkEnergyAddsUp(t *testing.T, w *world) {
	charged := 0.0
	for _, end := range w.all(EventEnd) {
		charged += end.Report.EnergyJ
	}
	drawn := resultOf(t, w).NetworkEnergyJ
	require.InEpsilon(t, charged, drawn.GetTransmit()+drawn.GetReceive()+drawn.GetListen()+drawn.GetBusyTone(), 1e-9)
	// Every radio is always in one state. Idle, receiving and listening all draw 100 mW.
	seconds := drawn.GetTransmit()/w.model.transmitW + (drawn.GetReceive()+drawn.GetListen()+drawn.GetIdle())/0.1 + drawn.GetSleep()/1e-5
	require.InEpsilon(t, 40*w.now.Seconds(), seconds, 1e-9)
}

func TestOrderOfSimultaneousArrivalsDoesNotMatter(t *testing.T) {
	for seed := range uint64(15) {
		require.Equal(t, busyWorld(t, seed).events, busyWorld(t, seed, func(w *world) { w.reversed = true }).events, "seed %d", seed)
	}
}

func TestPullingGivesTheSameEventsAsPushing(t *testing.T) {
	for seed := range uint64(100) {
		require.Equal(t, busyWorld(t, seed).events, busyWorld(t, seed, (*world).pull).events, "seed %d", seed)
	}
}

func TestPullingWithoutRoomToKeepSignalsGivesTheSameEvents(t *testing.T) {
	for seed := range uint64(30) {
		tight := busyWorld(t, seed, (*world).pull, func(w *world) { w.medium.mostHeld = 0 })
		require.Equal(t, busyWorld(t, seed, (*world).pull).events, tight.events, "seed %d", seed)
		require.Zero(t, tight.medium.held)
	}
}

func TestNodeThatWakesWhileASignalIsOnItsWayReceivesIt(t *testing.T) {
	for _, prepare := range []func(*world){func(*world) {}, (*world).pull} {
		w := newWorld(t, append(chain()[:2], point{800, 0}), "radio.duty_cycle=0")
		w.lateBy = map[NodeID]time.Duration{0: 100 * us}
		prepare(w)
		w.send(0, 0, 2)
		w.send(senseTime+50*us, 1, 2)
		assert.Equal(t, 1, w.run().at(1, EventDecode)[0].Round)
	}
}

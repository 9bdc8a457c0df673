package bridge

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"

	"omrsim/omrcore"
)

// From docs/geraf.md: six pilot symbols, and then 96 bits in each symbol of 120 µs.
const (
	controlTime = (6 + 3) * 120 * us
	kindTime    = (6 + 1) * 120 * us
	dataTime    = (6 + 4 + 9) * 120 * us
	guardTime   = 120 * us
	useGeraf    = "protocol=geraf"
)

// handshake lists the frames in order, as "kind sender".
func (w *world) handshake() string {
	var frames []string
	for _, e := range w.events {
		if e.Kind == EventControl || e.Kind == EventTransmit {
			frames = append(frames, fmt.Sprint([]string{"data", "rts", "cts", "continue", "collision", "ack"}[e.Frame.Kind], e.Node))
		}
	}
	return strings.Join(frames, " ")
}

func TestGerafChainTakesTheDerivedTimeAndEnergy(t *testing.T) {
	w := newWorld(t, chain(), useGeraf, alwaysAwake)
	w.send(0, 0, 2)
	report := *w.run().end().Report
	assert.Equal(t, "rts0 cts1 data0 ack1 rts1 cts2 data1 ack2", w.handshake())
	assert.Equal(t, payload, w.at(2, EventDeliver)[0].Frame.Payload)

	const toData = senseTime + 2*(controlTime+guardTime) + 300
	const hop = toData + dataTime + guardTime + controlTime + guardTime
	const transmitW, receiveW, toneW = 0.251188643, 0.1, 0.251188643 / 104
	sent := 2 * (3*controlTime + dataTime)
	// Each frame is read by its addressee. In each hop the third node overhears the relay's two
	// frames: an RTS whole, and the others up to their kind. Three waits a hop open 30 µs early,
	// and two of them last a round trip longer.
	overheard := controlTime + 3*kindTime
	waited := 2 * (3*guardTime/4 + 2*600)
	wantJ := transmitW*sent.Seconds() + (receiveW+toneW)*(sent+overheard+waited).Seconds() + receiveW*2*senseTime.Seconds()
	assert.InEpsilon(t, wantJ, report.EnergyJ, 1e-8)
	report.EnergyJ = 0
	assert.Equal(t, PacketReport{
		Delivered: true, Rounds: 2, Hops: 2, Transmissions: 2, Relays: 1, TotalTransmissions: 2, ControlFrames: 6,
		Delay: hop + toData + dataTime,
	}, report)
}

func TestGerafGoesThroughTheRegionsInOrder(t *testing.T) {
	// Of a half disc, 0.55 of the area lies beyond 0.36 of the radius, and 0.86 beyond 0.11.
	w := newWorld(t, []point{{0, 0}, {33, 0}, {10, 0}, {-20, 0}, {5000, 0}}, useGeraf, alwaysAwake, "geraf.max_attempts=2")
	w.send(0, 0, 4)
	const empty = " rts1 continue1 continue1 continue1"
	assert.Equal(t, "rts0 continue0 continue0 cts1 data0 ack1"+empty+empty, w.run().handshake())
	assert.Equal(t, CauseDeadEnd, w.end().Cause)
	assert.Equal(t, 1, w.end().Report.Retransmissions)
}

func TestGerafSinkInRangeAnswersAlone(t *testing.T) {
	w := newWorld(t, []point{{0, 0}, {80, 0}, {80, 0}, {79, 0}}, useGeraf, alwaysAwake)
	w.send(0, 0, 2)
	assert.Equal(t, "rts0 cts2 data0 ack2", w.run().handshake())
}

func TestGerafFrameLengthsCanBeGiven(t *testing.T) {
	w := newWorld(t, chain()[:2], useGeraf, "geraf.control_frame_s=0.0002", "geraf.data_frame_s=0.00432")
	w.send(0, 0, 1)
	assert.Equal(t, senseTime+2*(200*us+guardTime)+frameTime+300, w.run().end().Report.Delay)

	_, err := NewModel(scenarioWith(t, useGeraf, "geraf.control_frame_s=0.00004"))
	assert.ErrorContains(t, err, "geraf.control_frame_s must be at least two prefixes")
}

func TestGerafRepeatsAHopWhoseAckIsLostAndDeliversOnce(t *testing.T) {
	w := newWorld(t, chain()[:2], useGeraf)
	ack := senseTime + 2*(controlTime+guardTime) + dataTime + guardTime
	w.jam(0, ack, ack+controlTime)
	w.send(0, 0, 1)
	assert.Equal(t, "rts0 cts1 data0 ack1 rts0 cts1 data0 ack1", w.run().handshake())
	assert.Len(t, w.all(EventDeliver), 1)
	assert.Equal(t, 1, w.end().Report.Transmissions)
}

func TestGerafBusyToneSilencesAHiddenSender(t *testing.T) {
	// Node 2 cannot sense node 0's data frame, but can sense node 1, which receives it.
	w := newWorld(t, []point{{0, 0}, {90, 0}, {290, 0}, {300, 0}}, useGeraf)
	w.send(0, 0, 1)
	w.send(senseTime+2*(controlTime+guardTime)+100*us, 2, 3)
	assert.Len(t, w.run().at(2, EventBackoff), 1)
}

// splittingSlots is the mean number of slots until one of k contenders sends alone, the first
// included. After a collision each goes on with chance 1/2; if none does, all draw again.
func splittingSlots(k int) float64 {
	if k == 1 {
		return 1
	}
	chance, sum := math.Exp2(-float64(k)), 1.0
	for left := 1; left < k; left++ {
		sum += chance * float64(combin.Binomial(k, left)) * splittingSlots(left)
	}
	return sum / (1 - 2*chance)
}

func TestGerafSplittingTakesTheDerivedNumberOfSlots(t *testing.T) {
	assert.Equal(t, 3.0, splittingSlots(2))
	for _, contenders := range []int{2, 6} {
		places := []point{{0, 0}, {5000, 0}}
		for range contenders {
			places = append(places, point{90, 0})
		}
		w := newWorld(t, places, useGeraf, alwaysAwake, "geraf.max_attempts=1")
		slots := make([]float64, 600)
		for i := range slots {
			w.events = nil
			w.send(time.Duration(i)*time.Second, 0, 1)
			w.runTo(time.Duration(i+1)*time.Second - 1)
			// The source sends one control frame before each slot.
			slots[i] = float64(len(w.at(0, EventControl)))
			require.Len(t, w.at(0, EventTransmit), 1)
		}
		mean, std := stat.MeanStdDev(slots, nil)
		assert.InDelta(t, splittingSlots(contenders), mean, 4*std/math.Sqrt(600))
	}
}

func TestGerafRefusesFloods(t *testing.T) {
	w := newWorld(t, chain(), useGeraf)
	_, err := w.Send(0, 0, omrcore.Broadcast, 0, nil)
	assert.EqualError(t, err, `protocol "geraf" has no broadcast`)
	assert.Error(t, w.Advertise(0, 0))
	for _, change := range []string{"omr.positions=learned", "flows.0.broadcast=true"} {
		_, err = NewModel(scenarioWith(t, useGeraf, change))
		assert.ErrorContains(t, err, "needs floods")
	}
}

package geraf

import (
	"encoding/hex"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"omrsim/omrcore"
)

// The handshake is tested on the real PHY, in bridge/geraf_test.go.

func TestRegionsHaveEqualAreasAndRiseWithTheDistanceToTheSink(t *testing.T) {
	config, random := &Config{Regions: 4, RangeM: 100}, rand.New(rand.NewPCG(1, 1))
	for sinkCm, first := range map[int32]int{2_000_000: 0, 150_00: 0, 80_00: 1, 30_00: 1} {
		sink, counts := omrcore.Position{XCm: sinkCm}, map[int]float64{}
		nearest, furthest, total := map[int]float64{}, map[int]float64{}, 0.0
		for total < 40_000 {
			here := omrcore.Position{XCm: random.Int32N(200_00) - 100_00, YCm: random.Int32N(200_00) - 100_00}
			slot, advances := config.region(here, omrcore.Position{}, sink)
			toSink := math.Hypot(float64(here.XCm-sinkCm), float64(here.YCm))
			if advances != (toSink < float64(sinkCm)) {
				t.Fatalf("%v advances: %v", here, advances)
			}
			if advances && math.Hypot(float64(here.XCm), float64(here.YCm)) <= 100_00 {
				if counts[slot]++; counts[slot] == 1 {
					nearest[slot] = toSink
				}
				nearest[slot], furthest[slot] = min(nearest[slot], toSink), max(furthest[slot], toSink)
				total++
			}
		}
		require.Len(t, counts, 4)
		for slot := first; slot < first+4; slot++ {
			assert.InDelta(t, 0.25, counts[slot]/total, 0.009, "sink at %d cm, slot %d", sinkCm, slot) // four standard errors
			assert.LessOrEqual(t, furthest[slot-1], nearest[slot])
		}
	}
}

func TestNodeBeyondTheNominalRangeAnswersFirst(t *testing.T) {
	for _, rangeM := range []float64{100, 0} {
		slot, advances := (&Config{Regions: 4, RangeM: rangeM}).region(omrcore.Position{XCm: 150_00}, omrcore.Position{}, omrcore.Position{XCm: 900_00})
		assert.True(t, advances)
		assert.Zero(t, slot)
	}
}

func TestEncodingFollowsTheDocumentedLayout(t *testing.T) {
	frame := &omrcore.Frame{
		Kind: omrcore.RTS, ID: 7<<32 | 3, Sender: 5, Addressee: 9, Transmitter: omrcore.Position{XCm: 1, YCm: -1},
		Header: omrcore.Header{Sink: omrcore.Position{XCm: 256, YCm: 2}, SinkAddress: 10, Hops: 4, Protocol: 0x800},
	}
	const start, sink = "0000000700000003" + "00000005" + "00000009", "00000100" + "00000002"
	rts, err := Encode(frame)
	require.NoError(t, err)
	require.Len(t, rts, ControlBytes)
	assert.Equal(t, "f1"+start+"00000001ffffffff"+sink, hex.EncodeToString(rts[:33]))
	assert.Equal(t, uint16(crc32.ChecksumIEEE(rts[:33])), wireOrder.Uint16(rts[33:]))

	frame.Kind, frame.Payload = omrcore.Data, []byte("123456789")
	data, err := Encode(frame)
	require.NoError(t, err)
	assert.Equal(t, "f0"+start+"0000000a"+sink+"0004"+"0800"+"0009", hex.EncodeToString(data[:35]))
	assert.Equal(t, crc32.ChecksumIEEE(data[:35]), wireOrder.Uint32(data[35:]))
	assert.Equal(t, "123456789\xcb\xf4\x39\x26", string(data[HeaderBytes:])) // CRC-32's check value
}

// driven is a node whose timers fire when the test says so.
type driven struct {
	*Node
	now time.Duration
}

func newDriven(address omrcore.Address) *driven {
	shared := &omrcore.Config{Turnaround: 120 * time.Microsecond, QueuePackets: 4, PacketMemory: 4}
	config := &Config{Shared: shared, Regions: 4, RangeM: 100, MaxAttempts: 1, ControlDuration: time.Millisecond}
	random := rand.New(rand.NewPCG(1, 2))
	return &driven{Node: NewNode(address, config, omrcore.Draws{Slot: random, Backoff: random})}
}

// after applies an event, and gives the kinds of the frames that the node sends until it waits for one.
func (d *driven) after(event omrcore.Event) (sent []omrcore.FrameKind) {
	event.Now, event.FirstArrival = d.now, d.now
	for actions := d.Step(&event, nil); len(actions) > 0; actions = actions[1:] {
		switch action := actions[0]; action.Kind {
		case omrcore.Transmit:
			sent = append(sent, action.Frame.Kind)
		case omrcore.SetTimer:
			d.now = action.Until
			actions = d.Step(&omrcore.Event{Kind: omrcore.TimerFired, Now: d.now}, actions)
		}
	}
	return sent
}

func TestNodeThatReadsTheRTSByLuckAnswersLast(t *testing.T) {
	for margin, wantSlot := range map[float64]int{0: 0, 1: 0, 3: 0, 0.9: 3} {
		node, slot := newDriven(1), 0
		frame := &omrcore.Frame{Kind: omrcore.RTS, Addressee: 9, Header: omrcore.Header{Sink: omrcore.Position{XCm: 900_00}}}
		for ; slot < 9; slot++ {
			if node.after(omrcore.Event{Kind: omrcore.FrameDecoded, Frame: frame, Here: omrcore.Position{XCm: 150_00}, Margin: margin}) != nil {
				break
			}
			frame = &omrcore.Frame{Kind: omrcore.Continue}
		}
		assert.Equal(t, wantSlot, slot, "margin %v", margin)
	}
}

func TestSenderStopsSplittingWhenTheCollidersHaveLeft(t *testing.T) {
	node := newDriven(0)
	node.after(omrcore.Event{Kind: omrcore.PacketOffered, Packet: &omrcore.Packet{SinkAddress: 9, Sink: omrcore.Position{XCm: 900_00}}})
	require.Equal(t, []omrcore.FrameKind{omrcore.RTS}, node.after(omrcore.Event{Kind: omrcore.SenseEnded}))
	var replies []byte
	for _, slot := range "X.......X........" {
		for _, kind := range node.after(omrcore.Event{Kind: omrcore.ListenEnded, Detected: slot == 'X'}) {
			replies = append(replies, map[omrcore.FrameKind]byte{omrcore.Collision: 'X', omrcore.Continue: '.'}[kind])
		}
	}
	assert.Equal(t, "X.......X.......", string(replies))
	assert.Empty(t, node.queue.frames, "its one attempt has failed")
}

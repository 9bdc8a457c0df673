package omrcore

import (
	"encoding/hex"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var sampleFrame = Frame{
	ID: packetID(7, 3),
	Header: Header{
		Source: Position{0, -150}, Sink: Position{200000, 25},
		SinkAddress: 9, StripWidthCm: 20000, Hops: 2, Protocol: 0x0800,
	},
	Slot: 1, Transmitter: Position{9274, -100}, Payload: []byte("OMR"),
}

// sampleHex is sampleFrame with two slots, from Python's struct and zlib.crc32.
const sampleHex = "0000000700000003" +
	"00000000ffffff6a" + "00030d4000000019" + "00000009" + "00004e20" + "0002" + "0800" + "0003" + "558f6c68" +
	"000000000000000000" + "0000243affffff9c6f" +
	"4f4d52" + "c883dc76"

func sampleBytes(t *testing.T) []byte {
	data, err := hex.DecodeString(sampleHex)
	require.NoError(t, err)
	return data
}

func TestEncodingMatchesTheDocumentedLayout(t *testing.T) {
	data, err := sampleFrame.Encode(2)
	require.NoError(t, err)
	assert.Equal(t, sampleHex, hex.EncodeToString(data))
	assert.Len(t, data, IDBytes+HeaderBytes+2*SlotBytes+3+CRCBytes)
}

func TestRandomFramesSurviveEncoding(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	position := func() Position { return Position{int32(random.Uint32()), int32(random.Uint32())} }
	for i := range 300 {
		slots := 1 + random.IntN(40)
		frame := &Frame{
			ID: PacketID(random.Uint64()),
			Header: Header{
				position(), position(), Address(random.Uint32()), random.Uint32(),
				uint16(random.Uint32()), uint16(random.Uint32()),
			},
			Slot: random.IntN(slots), Payload: make([]byte, i),
		}
		if i > 0 { // the first stands at the origin, which must not pass for an unused slot
			frame.Transmitter = position()
		}
		for j := range frame.Payload {
			frame.Payload[j] = byte(random.Uint32())
		}
		data, err := frame.Encode(slots)
		require.NoError(t, err)
		decoded, err := DecodeFrame(data, slots)
		require.NoError(t, err)
		require.Equal(t, frame, decoded)
	}
}

func TestEveryFlippedBitIsCaught(t *testing.T) {
	for bit := range 8 * len(sampleBytes(t)) {
		data := sampleBytes(t)
		data[bit/8] ^= 1 << (bit % 8)
		_, err := DecodeFrame(data, 2)
		assert.Error(t, err, "bit %d", bit)
	}
}

func TestWrongLengthIsCaught(t *testing.T) {
	data := sampleBytes(t)
	for length := range len(data) {
		_, err := DecodeFrame(data[:length], 2)
		assert.Error(t, err, "%d bytes", length)
	}
	for _, slots := range []int{-1, 0, 1, 3} {
		_, err := DecodeFrame(data, slots)
		assert.ErrorContains(t, err, "RACH slots")
	}
}

func TestEncodeRefusesWhatDoesNotFit(t *testing.T) {
	_, err := sampleFrame.Encode(1)
	assert.ErrorContains(t, err, "slot 1")
	_, err = (&Frame{Payload: make([]byte, MaxPayloadBytes+1)}).Encode(1)
	assert.ErrorContains(t, err, "65536 bytes")
}

type sample struct {
	frame Frame
	hex   string
}

// adaptiveSamples are sampleFrame with steering, or what the layout holds of it, from Python likewise.
func adaptiveSamples() map[Forwarding]sample {
	strip := sampleFrame
	strip.Steering = Steering{Frontier: 190726, Eagerness: 218, Retransmission: 1}
	hopCount := Frame{
		ID: strip.ID, Header: Header{SinkAddress: 9, Hops: 2, Protocol: 0x0800},
		Slot: 1, Level: 1234, Payload: strip.Payload, Steering: strip.Steering,
	}
	const id, steering, payload = "0000000700000003" + "02", "0002e906" + "da" + "0001", "4f4d52" + "c883dc76"
	return map[Forwarding]sample{
		AdaptiveStrip: {strip, id + "00000000ffffff6a" + "00030d4000000019" + "00000009" + "00004e20" + "0002" + "0800" + "0003" +
			steering + "6bb03bf9" + "000000000000000000" + "0000243affffff9c6f" + payload},
		HopCount: {hopCount, id + "00000009" + "0002" + "0800" + "0003" + steering + "b38897c6" + "0000000000" + "000004d2e0" + payload},
	}
}

func TestAdaptiveEncodingsMatchTheDocumentedLayouts(t *testing.T) {
	for rule, sample := range adaptiveSamples() {
		data, err := rule.Encode(&sample.frame, 2)
		require.NoError(t, err)
		assert.Equal(t, sample.hex, hex.EncodeToString(data))
		idBytes, headerBytes, slotBytes := rule.Sizes()
		assert.Len(t, data, idBytes+headerBytes+2*slotBytes+3+CRCBytes)
		decoded, err := rule.Decode(data, 2)
		require.NoError(t, err)
		assert.Equal(t, &sample.frame, decoded)
	}
}

func TestDamagedAdaptiveFramesAreCaught(t *testing.T) {
	for rule, sample := range adaptiveSamples() {
		data, err := hex.DecodeString(sample.hex)
		require.NoError(t, err)
		for bit := range 8 * len(data) {
			_, err = rule.Decode(data[:bit/8], 2)
			assert.Error(t, err, "%d bytes", bit/8)
			flipped := slices.Clone(data)
			flipped[bit/8] ^= 1 << (bit % 8)
			_, err = rule.Decode(flipped, 2)
			assert.Error(t, err, "bit %d", bit)
		}
		idBytes, headerBytes, _ := rule.Sizes()
		end := idBytes + headerBytes - CRCBytes
		data[IDBytes]++
		wireOrder.PutUint32(data[end:], crc32.ChecksumIEEE(data[:end]))
		_, err = rule.Decode(data, 2)
		assert.ErrorContains(t, err, "stage 3 does not go with hop count 2")
	}
}

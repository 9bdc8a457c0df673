package omrcore

import (
	"encoding/hex"
	"math/rand/v2"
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

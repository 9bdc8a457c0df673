package omrcore

import (
	"hash/crc32"
	"testing"

	"github.com/stretchr/testify/require"
)

func FuzzDecodeFrame(f *testing.F) {
	frame := sourceFrame(1)
	frame.Payload, frame.Slot = []byte("hello"), 2
	frame.Steering, frame.Level = Steering{Frontier: 1000_00, Eagerness: firstEagerness, Retransmission: 1}, 300
	for rule := range HopCount + 1 {
		seed, err := rule.Encode(frame, 4)
		require.NoError(f, err)
		f.Add(seed, uint8(rule), 4, true)
	}
	f.Fuzz(func(t *testing.T, data []byte, layout uint8, slots int, mendCRC bool) {
		rule := Forwarding(layout) % (HopCount + 1)
		idBytes, headerBytes, _ := rule.Sizes()
		if end := idBytes + headerBytes - CRCBytes; mendCRC && len(data) >= end+CRCBytes { // or no change would get past it
			data = append([]byte{}, data...)
			wireOrder.PutUint32(data[end:], crc32.ChecksumIEEE(data[:end]))
		}
		if decoded, err := rule.Decode(data, slots); err == nil {
			again, err := rule.Encode(decoded, slots)
			require.NoError(t, err)
			require.Equal(t, data, again)
		}
	})
}

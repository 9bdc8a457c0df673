package omrcore

import (
	"hash/crc32"
	"testing"

	"github.com/stretchr/testify/require"
)

func FuzzDecodeFrame(f *testing.F) {
	frame := sourceFrame(1)
	frame.Payload, frame.Slot = []byte("hello"), 2
	seed, err := frame.Encode(4)
	require.NoError(f, err)
	f.Add(seed, 4, true)
	f.Fuzz(func(t *testing.T, data []byte, slots int, mendCRC bool) {
		if end := IDBytes + HeaderBytes - CRCBytes; mendCRC && len(data) >= end+CRCBytes { // or no change would get past it
			data = append([]byte{}, data...)
			wireOrder.PutUint32(data[end:], crc32.ChecksumIEEE(data[:end]))
		}
		if decoded, err := DecodeFrame(data, slots); err == nil {
			again, err := decoded.Encode(slots)
			require.NoError(t, err)
			require.Equal(t, data, again)
		}
	})
}

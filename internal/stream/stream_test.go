package stream

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestStreamIsSplitMix64(t *testing.T) {
	// What java.util.SplittableRandom gives for this seed.
	want := []uint64{6457827717110365317, 3203168211198807973, 9817491932198370423}
	s := Stream(1234567)
	assert.Equal(t, want[2], s.At(2))
	assert.Equal(t, want, []uint64{s.Uint64(), s.Uint64(), s.Uint64()})
}

func TestEveryPartOfTheKeyMatters(t *testing.T) {
	seen := map[uint64]bool{}
	for seed := range uint64(8) {
		for trial := range uint32(8) {
			for node := range uint32(8) {
				for _, purpose := range []Purpose{Field, Sleep, Slot, Backoff} {
					s := Trial(seed, trial).For(node, purpose)
					seen[s.Uint64()], seen[s.Uint64()] = true, true
				}
			}
		}
	}
	assert.Len(t, seen, 8*8*8*4*2)
}

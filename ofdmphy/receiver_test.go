package ofdmphy

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const frame = 1000 * us

var (
	receiver = Receiver{Prefix: 24 * us, NoiseW: 1, DataSINR: 10, IDSINR: 2, Slots: 4}
	group    = Group{Packet: 1}
)

func copyOf(packet uint64, start time.Duration, powerW float64) Signal {
	return Signal{Start: start, End: start + frame, PowerW: powerW, Packet: packet}
}

func TestCopiesInsideThePrefixAddTheirPower(t *testing.T) {
	signals := []Signal{copyOf(1, 0, 6)}
	assert.False(t, receiver.Locks(signals, group))
	signals = append(signals, copyOf(1, 24*us, 4))
	assert.True(t, receiver.Locks(signals, group))
	assert.Equal(t, 10.0, receiver.SINR(signals, group, 0, frame))
}

func TestEverythingElseInterferes(t *testing.T) {
	for name, other := range map[string]Signal{
		"late copy":      copyOf(1, 24*us+1, 4),
		"earlier copy":   copyOf(1, -25*us, 4),
		"another packet": copyOf(2, 0, 4),
		"foreign signal": copyOf(0, 0, 4),
	} {
		assert.Equal(t, 6.0/5, receiver.SINR([]Signal{copyOf(1, 0, 6), other}, group, 0, frame), name)
	}
}

func TestLateCopyOpensTheNextGroup(t *testing.T) {
	signals := []Signal{copyOf(1, 50*us, 1), copyOf(1, 20*us, 1), copyOf(2, -5*us, 1), copyOf(1, 30*us, 1), copyOf(1, 0, 1)}
	assert.Equal(t, []Group{{1, 0}, {1, 30 * us}}, slices.Collect(receiver.Groups(signals, 1)))
	assert.Empty(t, slices.Collect(receiver.Groups([]Signal{copyOf(0, 0, 1)}, 0)))
}

func TestBurstHarmsOnlyTheFieldsThatItTouches(t *testing.T) {
	signals := []Signal{copyOf(1, 0, 20), {Start: 400 * us, End: 500 * us, PowerW: 3}}
	assert.True(t, receiver.Reads(signals, group, 0, 400*us))
	assert.False(t, receiver.Reads(signals, group, 0, 400*us+1))
	assert.False(t, receiver.Reads(signals, group, 500*us-1, frame))
	assert.True(t, receiver.Reads(signals, group, 500*us, frame))
	assert.True(t, receiver.ReadsID(signals, group, 0, frame))
}

func TestAcknowledgementAddsToTheIDFieldOnly(t *testing.T) {
	signals := []Signal{{End: 300 * us, PowerW: 50, Packet: 1, Slot: IDOnly}, copyOf(1, us, 5)}
	assert.Equal(t, 55.0, receiver.SINR(signals, group, 0, 300*us))
	assert.Equal(t, 5.0, receiver.SINR(signals, group, 300*us, frame))
	assert.Same(t, &signals[1], receiver.Strongest(signals, group))
	assert.Nil(t, receiver.Strongest(signals[:1], group))
}

func TestStrongestCopyDoesNotDependOnOrder(t *testing.T) {
	signals := []Signal{copyOf(1, 0, 5), copyOf(1, 0, 9), copyOf(1, 0, 9), copyOf(1, 30*us, 99)}
	for i := range signals {
		signals[i].Sender = uint32(i)
	}
	assert.EqualValues(t, 1, receiver.Strongest(signals, group).Sender)
	slices.Reverse(signals)
	assert.EqualValues(t, 1, receiver.Strongest(signals, group).Sender)
}

func TestPeakPowerEqualsASearchOfEveryInstant(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	instant := func() time.Duration { return time.Duration(random.IntN(30)) }
	for range 3000 {
		signals := make([]Signal, random.IntN(7))
		for i := range signals {
			start := instant()
			signals[i] = Signal{Start: start, End: start + 1 + instant(), PowerW: float64(random.IntN(9))}
		}
		from := instant()
		to := from + 1 + instant()
		want := 0.0
		for now := from; now < to; now++ {
			sum := 0.0
			for _, s := range signals {
				if s.Start <= now && now < s.End {
					sum += s.PowerW
				}
			}
			want = max(want, sum)
		}
		require.Equal(t, want, PeakPowerW(signals, from, to), "%v in [%d, %d)", signals, from, to)
	}
}

// inSlots gives copies from senders 0, 1, … with the given slots and powers.
func inSlots(slots []int32, powersW ...float64) []Signal {
	var signals []Signal
	for i, slot := range slots {
		signals = append(signals, Signal{End: frame, PowerW: powersW[i], Packet: 1, Sender: uint32(i), Slot: slot})
	}
	return signals
}

func resolvedSenders(r Receiver, signals []Signal) []uint32 {
	var senders []uint32
	for s := range r.Resolved(signals, group, 300*us, 600*us) {
		senders = append(senders, s.Sender)
	}
	return senders
}

func TestFirstResolvedRelayHasTheDerivedDistribution(t *testing.T) {
	// Three relays in four slots. None resolves in the 4 draws where all collide, the
	// first in 4·3·3, and each other one in the 4·3 where only the remaining two collide.
	counts := make([]int, 4)
	for draw := range int32(64) {
		first := 0
		if senders := resolvedSenders(receiver, inSlots([]int32{draw % 4, draw / 4 % 4, draw / 16}, 9, 9, 9)); senders != nil {
			first = int(senders[0]) + 1
		}
		counts[first]++
	}
	assert.Equal(t, []int{4, 36, 12, 12}, counts)
}

func TestCollisionModelCountsCombinedCopiesWhateverTheirPower(t *testing.T) {
	signals := inSlots([]int32{0, 0, 1, 1}, 1000, 1e-9, 1e-9, 1e-9)
	signals[3].Start = 25 * us
	assert.Equal(t, []uint32{2}, resolvedSenders(receiver, signals))

	signals = append(signals, Signal{Start: 400 * us, End: 410 * us, PowerW: 500})
	assert.Empty(t, resolvedSenders(receiver, signals))
}

func TestSINRModelLetsAStrongCopyCaptureItsSlot(t *testing.T) {
	capturing := receiver
	capturing.SlotCapture = true
	// A slot has a quarter of the noise: alone it takes 2.5 W, and 12.5 W against a rival of 1 W.
	assert.Equal(t, []uint32{0, 2}, resolvedSenders(capturing, inSlots([]int32{0, 1, 2, 2, 3, 3}, 2.5, 2.4, 12.5, 1, 12.4, 1)))

	interfered := append(inSlots([]int32{0, 1}, 5, 4.9), copyOf(0, 0, 1))
	assert.Equal(t, []uint32{0}, resolvedSenders(capturing, interfered))

	capturing.DataSINR = 0.1
	assert.Equal(t, []uint32{1}, resolvedSenders(capturing, inSlots([]int32{0, 0}, 4, 5)), "one winner a slot")
}

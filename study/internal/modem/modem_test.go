package modem

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"omrsim/ofdmphy"
	"omrsim/omrcore"
)

var dqpsk = Keying{2, true}

func formatOf(t testing.TB, profile string, k Keying) *Format {
	p, err := ofdmphy.ProfileNamed(profile)
	require.NoError(t, err)
	f, err := NewFormat(Config{p, k, Keying{k.BitsPerTone, true}, 16, 100})
	require.NoError(t, err)
	return f
}

func randomBytes(seed uint64, size int) []byte {
	draws, data := rand.New(rand.NewPCG(seed, 1)), make([]byte, size)
	for i := range data {
		data[i] = byte(draws.Uint32())
	}
	return data
}

func relayed(t testing.TB, f *Format, slot int) (*omrcore.Frame, *Waveform) {
	frame := &omrcore.Frame{
		ID: 0x1234_5678_9abc, Header: omrcore.Header{Hops: 3, StripWidthCm: 20000}, Payload: randomBytes(1, f.PayloadBytes),
		Slot: slot, Transmitter: omrcore.Position{XCm: int32(1000 * slot), YCm: -77},
	}
	w, err := f.Modulate(frame)
	require.NoError(t, err)
	return frame, w
}

func TestTheCodeHasTheStandardGenerators(t *testing.T) {
	var a, b int
	for pair := range slices.Chunk(encode([]byte{0x80, 0})[:14], 2) {
		a, b = a<<1|int(pair[0]), b<<1|int(pair[1])
	}
	assert.Equal(t, []int{0o133, 0o171}, []int{a, b})
}

// The free distance is 10. The errors fall anywhere, across the block's ends too.
func TestTheDecoderCorrectsAnyFourErrors(t *testing.T) {
	var decoder viterbi
	draws := rand.New(rand.NewPCG(2, 2))
	for trial := range uint64(1000) {
		data := randomBytes(trial, 4+draws.IntN(12))
		var soft []float64
		for _, bit := range encode(data) {
			soft = append(soft, 1-2*float64(bit))
		}
		burst := draws.IntN(len(soft))
		for _, at := range draws.Perm(14)[:4] {
			soft[(burst+at)%len(soft)] *= -1
		}
		require.Equal(t, data, decoder.decode(soft))
	}
}

func TestTheFrameTakesItsAirtimeAndPassesItsCRCs(t *testing.T) {
	for _, profile := range []string{"sun-ofdm", "lte", "802.16e", "802.11g"} {
		for _, k := range []Keying{dqpsk, {3, true}, {4, true}, {2, false}} {
			f := formatOf(t, profile, k)
			frame, w := relayed(t, f, 5)
			airtime := f.Profile.Airtime(ofdmphy.Modulation{BitsPerTone: k.BitsPerTone}, ofdmphy.FieldBytes{ID: 8, Header: 34, RACH: 144, Payload: 104})
			assert.InEpsilon(t, airtime.End.Seconds(), float64(len(w.phases[0]))/f.sampleHz(), 1e-4)

			r := NewReceiver(f, 2)
			r.Hear([]Path{{Waveform: w, Gains: [2]complex128{1i, -0.5}}, {Waveform: w, Delay: f.Profile.Prefix * 7 / 9, Gains: [2]complex128{0.4, 1}}}, 1)
			r.SetSNR(1000)
			received := make([]byte, len(w.Bytes))
			for _, field := range []*Field{f.ID, f.Header, f.RACH[5], f.Payload} {
				copy(field.In(received), r.Read(field))
			}
			decoded, err := omrcore.DecodeFrame(received, f.Slots)
			require.NoError(t, err, "%s %v", profile, k)
			assert.Equal(t, frame, decoded)

			r.SetSNR(0.1)
			copy(f.Payload.In(received), r.Read(f.Payload))
			_, err = omrcore.DecodeFrame(received, f.Slots)
			assert.ErrorContains(t, err, "payload CRC")
		}
	}
}

// Within the prefix, two equal paths τ apart give |H|² = 2 + 2·cos(2πfτ).
func TestADelayWithinThePrefixOnlyTurnsThePhase(t *testing.T) {
	f := formatOf(t, "sun-ofdm", dqpsk)
	_, w := relayed(t, f, 0)
	r := NewReceiver(f, 1)
	for _, delay := range []time.Duration{375, 10125, 24000} {
		r.Hear([]Path{{Waveform: w, Gains: [2]complex128{1}}, {Waveform: w, Delay: delay, Gains: [2]complex128{1}}}, 1)
		for i, power := range r.TonePowers(nil, 0) {
			hz := float64(i*104/96-52) * f.Profile.ToneSpacingHz
			require.InDelta(t, 2+2*math.Cos(2*math.Pi*hz*delay.Seconds()), power, 1e-9)
		}
	}
}

// An offset of ε tone spacings leaves a tone sinc(ε) of its amplitude, and turns it by 2πε·5/4 a symbol.
func TestACarrierOffsetTurnsAndLeaks(t *testing.T) {
	const offset = 0.1
	f := formatOf(t, "sun-ofdm", dqpsk)
	_, w := relayed(t, f, 0)
	r := NewReceiver(f, 1)
	r.Hear([]Path{{Waveform: w, OffsetHz: offset * f.Profile.ToneSpacingHz, Gains: [2]complex128{1}}}, 1)
	along := func(symbol int) (sum complex128) {
		for _, bin := range f.dataBins {
			sum += r.spectrum(0, symbol)[bin] / f.pilots[bin] / complex(float64(f.fftSize*len(f.dataBins)), 0)
		}
		return sum
	}
	turn := along(1) / along(0)
	assert.InDelta(t, 2*math.Pi*offset*1.25, math.Atan2(imag(turn), real(turn)), 1e-9)
	assert.InDelta(t, math.Sin(math.Pi*offset)/(math.Pi*offset), math.Hypot(real(along(0)), imag(along(0))), 0.03)
}

func TestWhatDoesNotFitIsRefused(t *testing.T) {
	f := formatOf(t, "sun-ofdm", dqpsk)
	_, err := f.Modulate(&omrcore.Frame{})
	require.ErrorContains(t, err, "100 bytes of payload, not 0")
	for _, slots := range []int{1, 97} {
		_, err = NewFormat(Config{f.Profile, dqpsk, dqpsk, slots, 100})
		assert.ErrorContains(t, err, "RACH slots")
	}
}

func referenceReception(t testing.TB) func() {
	f := formatOf(t, "sun-ofdm", dqpsk)
	_, w := relayed(t, f, 0)
	var paths []Path
	for i := range time.Duration(16) {
		paths = append(paths, Path{Waveform: w, Delay: 250 * i, Gains: [2]complex128{1, 1i}})
	}
	r := NewReceiver(f, 2)
	return func() {
		r.Hear(paths, 1)
		r.SetSNR(1e4)
		if !r.Reads(w, f.ID, f.Header, f.Payload) {
			t.Fatal("the frame was lost")
		}
	}
}

func TestAFrameAllocatesNothing(t *testing.T) {
	assert.Zero(t, testing.AllocsPerRun(3, referenceReception(t)))
}

func BenchmarkReferenceFrame(b *testing.B) {
	receive := referenceReception(b)
	for b.Loop() {
		receive()
	}
}

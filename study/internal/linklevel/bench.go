// Package linklevel holds the experiments with the modem: the calibration that gives
// ofdmphy its fading tables, and the checks that docs/fading.md reports. Every result
// is a function of fixed seeds, whatever the number of jobs.
package linklevel

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"omrsim/internal/stream"
	"omrsim/ofdmphy"
	"omrsim/omrcore"
	"omrsim/study/internal/modem"
	"omrsim/study/internal/ordered"
)

// Calibration and checks share no draw.
const (
	calibrationSeed = 1
	checkSeed       = 2
)

const (
	referenceSlots = 16
	// A batch of frames has one content, which is modulated once.
	batchFrames = 100
	// Every frame needs an SNR above anyDB, and one that needs more than mostDB counts as never read.
	anyDB, mostDB = -60.0, 60.0
)

var modulations = []string{"dqpsk", "8-dpsk", "16-dpsk", "qpsk"}

// Lab runs experiments.
type Lab struct {
	Context context.Context
	// Jobs is how many batches run at once. 0 means one for each core.
	Jobs int
}

// radio is a modem's settings.
type radio struct {
	profile      ofdmphy.Profile
	modulation   string
	branches     int
	payloadBytes int
	// coherentSlots reads the RACH against the frame's pilots.
	coherentSlots bool
}

func referenceRadio(modulation string, branches int) radio {
	return radio{profile: must(ofdmphy.ProfileNamed("sun-ofdm")), modulation: modulation, branches: branches, payloadBytes: 100}
}

func (r radio) keying() modem.Keying {
	return modem.Keying{BitsPerTone: must(ofdmphy.ModulationNamed(r.modulation)).BitsPerTone, Differential: r.modulation != "qpsk"}
}

// must is for what only a mistake in an experiment's own settings can fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// bench is the equipment for one batch of frames.
type bench struct {
	radio
	format   *modem.Format
	receiver *modem.Receiver
	// sent is what a relay in slot 0 sends.
	sent  *modem.Waveform
	frame omrcore.Frame

	// draws is the present frame's stream, and random continues it. seed selects its noise.
	draws  stream.Stream
	random *rand.Rand
	seed   uint64
	paths  []modem.Path
}

// waveform is the batch's frame as one more relay sends it, or else a frame of another packet.
func (b *bench) waveform(slot int, otherPacket bool) *modem.Waveform {
	frame := b.frame
	if otherPacket {
		frame = b.randomFrame()
	}
	frame.Slot, frame.Transmitter = slot, b.randomPosition()
	return must(b.format.Modulate(&frame))
}

func (b *bench) randomPosition() omrcore.Position {
	return omrcore.Position{XCm: int32(b.random.Uint32()), YCm: int32(b.random.Uint32())}
}

func (b *bench) randomFrame() omrcore.Frame {
	frame := omrcore.Frame{
		ID: omrcore.PacketID(b.random.Uint64()), Payload: make([]byte, b.payloadBytes),
		Header: omrcore.Header{Source: b.randomPosition(), Sink: b.randomPosition(), StripWidthCm: b.random.Uint32(), Hops: 1},
	}
	for i := range frame.Payload {
		frame.Payload[i] = byte(b.random.Uint32())
	}
	return frame
}

// hear starts the frame's reception over b.paths.
func (b *bench) hear() { b.receiver.Hear(b.paths, b.seed) }

func (b *bench) readsAt(snrDB float64, sent *modem.Waveform, fields ...*modem.Field) bool {
	b.receiver.SetSNR(ofdmphy.FromDB(snrDB))
	return b.receiver.Reads(sent, fields...)
}

// gaussian is a Rayleigh tap with the given mean power.
func gaussian(random *rand.Rand, power float64) complex128 {
	amplitude := math.Sqrt(power / 2)
	return complex(amplitude*random.NormFloat64(), amplitude*random.NormFloat64())
}

// measure gives a value for each frame. prepare sets up a batch, and gives the work for each of its frames.
func measure[T any](lab Lab, r radio, seed uint64, frames int, prepare func(*bench) func() T) ([]T, error) {
	slotKeying := modem.Keying{BitsPerTone: r.keying().BitsPerTone, Differential: !r.coherentSlots}
	format, err := modem.NewFormat(modem.Config{
		Profile: r.profile, Keying: r.keying(), SlotKeying: slotKeying, Slots: referenceSlots, PayloadBytes: r.payloadBytes,
	})
	if err != nil {
		return nil, err
	}
	values := make([]T, 0, frames)
	err = ordered.Run(lab.Context, (frames+batchFrames-1)/batchFrames, ordered.Jobs(lab.Jobs),
		func(_ context.Context, batch int) (values []T, _ error) {
			root := stream.Trial(seed, uint32(batch))
			source := root.For(0, stream.Traffic)
			b := &bench{radio: r, format: format, receiver: modem.NewReceiver(format, r.branches), random: rand.New(&source)}
			b.frame = b.randomFrame()
			b.sent = b.waveform(0, false)
			work := prepare(b)
			for frame := range uint32(min(batchFrames, frames-batch*batchFrames)) {
				source, b.draws = root.For(frame, stream.Field), root.For(frame, stream.Fading)
				b.seed, b.paths = b.random.Uint64(), b.paths[:0]
				values = append(values, work())
			}
			return values, nil
		},
		func(batch []T) error {
			values = append(values, batch...)
			return nil
		})
	return values, err
}

// neededDB finds the SNR from which one frame is read, with its channel and the shape of
// its noise held. The share of frames that need more than an SNR is the error rate there,
// so one search a frame gives the whole curve.
//
// It gives −Inf for a frame that is read at or below leastDB, and +Inf for one that is never read.
func neededDB(reads func(snrDB float64) bool, guessDB, leastDB float64) float64 {
	const resolutionDB = 0.13
	low, high := math.Inf(-1), math.Inf(1)
	for at, step := guessDB, 1.0; high-low > resolutionDB; step *= 2 {
		if reads(at) {
			high = at
		} else {
			low = at
		}
		switch {
		case high <= leastDB:
			return math.Inf(-1)
		case low >= mostDB:
			return math.Inf(1)
		case math.IsInf(high, 0):
			at += step
		case math.IsInf(low, 0):
			at -= step
		default:
			at = (low + high) / 2
		}
	}
	return (low + high) / 2
}

// ditheredDB keeps the results of neededDB from falling on a grid. It is at most snrDB.
func (b *bench) ditheredDB(snrDB float64) float64 { return snrDB - float64(b.seed>>54)/(1<<10)/8 }

// snrForDB is the SNR at which the given share of frames fails.
func snrForDB(neededDB []float64, errorRate float64) float64 {
	return slices.Sorted(slices.Values(neededDB))[rank(len(neededDB), errorRate)]
}

func rank(frames int, errorRate float64) int {
	return min(int((1-errorRate)*float64(frames)), frames-1)
}

func toDB(ratio float64) float64 { return 10 * math.Log10(ratio) }

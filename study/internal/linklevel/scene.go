package linklevel

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"omrsim/ofdmphy"
	"omrsim/omrcore"
	"omrsim/study/internal/modem"
)

// scene is a reception that both the modem and the abstraction can judge.
type scene struct {
	radio
	taps       int
	tapSpacing time.Duration
	// senders appends one frame's transmitters. The first has delay 0.
	senders func(*rand.Rand, []sender) []sender
	part    part
}

// referenceScene has the default channel of a scenario.
func referenceScene(modulation string, branches, transmitters int) scene {
	r := referenceRadio(modulation, branches)
	return scene{radio: r, taps: 4, tapSpacing: 250 * time.Nanosecond, senders: scattered(transmitters, r.profile.Prefix/8)}
}

// part is what must be read.
type part int

const (
	wholeFrame part = iota // lock, ID, header and payload
	idAlone
	headerAlone
	payloadAlone
	slotAlone // slot 0, from either of its senders
)

type sender struct {
	delay    time.Duration
	power    float64
	offsetHz float64
	role     role
}

type role int

const (
	relay      role = iota // in slot 0
	rival                  // another relay in slot 0
	neighbour              // a relay in slot 1
	interferer             // of another packet; it takes the place of the noise
	roles
)

// scattered gives relays whose delays are uniform over a spread, and whose powers are
// uniform over 10 dB and add up to 1.
func scattered(count int, spread time.Duration) func(*rand.Rand, []sender) []sender {
	return func(random *rand.Rand, senders []sender) []sender {
		total := 0.0
		for i := range count {
			senders = append(senders, sender{power: ofdmphy.FromDB(10 * random.Float64())})
			if total += senders[i].power; i > 0 {
				senders[i].delay = time.Duration(random.Float64() * float64(spread))
			}
		}
		for i := range senders {
			senders[i].power /= total
		}
		return senders
	}
}

func fixed(given ...sender) func(*rand.Rand, []sender) []sender {
	return func(_ *rand.Rand, senders []sender) []sender { return append(senders, given...) }
}

// stage plays a scene on a bench.
type stage struct {
	*bench
	scene     scene
	waveforms [roles]*modem.Waveform
	fields    []*modem.Field
	cast      []sender

	limits   ofdmphy.Receiver
	fading   *ofdmphy.Fading
	signals  []ofdmphy.Signal
	resolved []*ofdmphy.Signal
}

func (s scene) on(b *bench) *stage {
	st := &stage{bench: b, scene: s, waveforms: [roles]*modem.Waveform{relay: b.sent}}
	f := b.format
	st.fields = [][]*modem.Field{{f.ID, f.Header, f.Payload}, {f.ID}, {f.Header}, {f.Payload}, {f.RACH[0]}}[s.part]
	st.limits = ofdmphy.Receiver{Prefix: b.profile.Prefix, Slots: referenceSlots, SlotCapture: true}
	st.fading = must(ofdmphy.NewFading(&st.limits, ofdmphy.FadingConfig{
		Profile: b.profile, Modulation: b.modulation, Branches: b.branches, Taps: s.taps, TapSpacing: s.tapSpacing,
		HeaderBytes: omrcore.HeaderBytes, SlotBytes: omrcore.SlotBytes,
	}))
	return st
}

func (st *stage) waveformOf(r role) *modem.Waveform {
	if st.waveforms[r] == nil {
		st.waveforms[r] = st.waveform(r.slot(), r == interferer)
	}
	return st.waveforms[r]
}

func (r role) slot() int {
	if r == neighbour {
		return 1
	}
	return 0
}

// begin draws a frame's transmitters.
func (st *stage) begin() {
	st.cast = st.scene.senders(st.random, st.cast[:0])
	st.hearAt(0)
}

func (st *stage) interfered() bool {
	return slices.ContainsFunc(st.cast, func(s sender) bool { return s.role == interferer })
}

// hearAt gives both judges the frame, with any interferer so many dB down.
//
// The taps come from the same seeds as the abstraction's. Both then mostly see the same
// channel, which narrows the interval of their difference. Neither result depends on that.
func (st *stage) hearAt(sirDB float64) {
	st.paths, st.signals = st.paths[:0], st.signals[:0]
	for i, s := range st.cast {
		signal := ofdmphy.Signal{
			Start: s.delay, End: s.delay + st.format.Airtime.End, PowerW: s.power, Packet: 1, Tag: uint64(i), Slot: int32(s.role.slot()),
		}
		if s.role == interferer {
			signal.Packet, signal.PowerW = 2, s.power*ofdmphy.FromDB(-sirDB)
		}
		st.signals = append(st.signals, signal)
		seed := st.draws.At(signal.Tag)
		source, amplitude := *rand.NewPCG(seed, seed), math.Sqrt(signal.PowerW/float64(2*st.scene.taps))
		for tap := range st.scene.taps {
			path := modem.Path{Waveform: st.waveformOf(s.role), Delay: s.delay + time.Duration(tap)*st.scene.tapSpacing, OffsetHz: s.offsetHz}
			random := source.Uint64()
			for branch := range st.branches {
				path.Gains[branch] = complex(amplitude*normal(uint16(random)), amplitude*normal(uint16(random>>16)))
				random >>= 32
			}
			st.paths = append(st.paths, path)
		}
	}
	st.hear()
}

func normal(uniform uint16) float64 {
	return distuv.UnitNormal.Quantile((float64(uniform) + 0.5) / (1 << 16))
}

// snrAt turns the level under test into an SNR.
func (st *stage) snrAt(levelDB float64) (snrDB float64) {
	if !st.interfered() {
		return levelDB
	}
	st.hearAt(levelDB)
	return math.Inf(1)
}

func (st *stage) modemReads(levelDB float64) bool {
	if st.readsAt(st.snrAt(levelDB), st.sent, st.fields...) {
		return true
	}
	return st.scene.part == slotAlone && st.waveforms[rival] != nil && st.receiver.Reads(st.waveforms[rival], st.fields...)
}

func (st *stage) abstractionReads(levelDB float64) bool {
	st.limits.NoiseW = ofdmphy.FromDB(-st.snrAt(levelDB))
	f, a, signals, g, draws := st.fading, st.format.Airtime, st.signals, ofdmphy.Group{Packet: 1}, &st.draws
	if st.scene.part == slotAlone {
		st.resolved = f.Resolved(st.resolved[:0], signals, g, a.HeaderEnd, a.RACHEnd, draws)
		return len(st.resolved) > 0 && st.resolved[0].Slot == 0
	}
	if st.scene.part == wholeFrame {
		// As in a network, the radio takes the first group that it can lock on to.
		g.Packet = 0
		for group := range st.limits.Groups(signals, 1) {
			if f.Locks(signals, group, draws) {
				g = group
				break
			}
		}
	}
	skips := func(p part) bool { return st.scene.part != wholeFrame && st.scene.part != p }
	return g.Packet != 0 &&
		(skips(idAlone) || f.ReadsID(signals, g, 0, a.IDEnd, omrcore.IDBytes, draws)) &&
		(skips(headerAlone) || f.Reads(signals, g, a.IDEnd, a.HeaderEnd, omrcore.HeaderBytes, draws)) &&
		(skips(payloadAlone) || f.Reads(signals, g, a.RACHEnd, a.End, st.payloadBytes+omrcore.CRCBytes, draws))
}

// play gives a value for each of a scene's frames.
func play[T any](lab Lab, s scene, frames int, judge func(*stage) T) ([]T, error) {
	return measure(lab, s.radio, checkSeed, frames, func(b *bench) func() T {
		st := s.on(b)
		return func() T {
			st.begin()
			return judge(st)
		}
	})
}

package ofdmphy

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
)

const (
	// A radio locks on if the channel gives the header at least this chance.
	lockChance = 0.01
	// floorChance is about the most that a group at LeastSINR would have had of a readable header.
	floorChance = 0.001
)

// FadingConfig describes the radio and the channel of every link.
type FadingConfig struct {
	Profile    Profile
	Modulation string // as ModulationNamed knows it
	Branches   int    // 1 or 2
	// Taps have equal mean powers.
	Taps       int
	TapSpacing time.Duration
	// HeaderBytes is the size of the field for which a radio locks on, and SlotBytes that of a RACH slot.
	HeaderBytes, SlotBytes int
}

// Draws gives one receiving node's random numbers. A link's channel follows from
// the number at its Signal's Tag.
type Draws interface{ At(position uint64) uint64 }

// Fading is a Receiver whose links fade. docs/fading.md describes the model. Each
// decision depends on its arguments alone, but buffers make it one goroutine's.
type Fading struct {
	receiver            *Receiver
	id, data, slot      fittedCurve
	bitsPerTone         int
	lockSINR, leastSINR float64

	// Combining the branches in favour of one packet leaves another with the statistics of one branch.
	channel, rivals channel
	links           linkSet
	slots           []contest
	// known spares a frame's later fields the work, if nothing has changed on the air.
	known [1 << 13]result
}

// result is the effective SINR that a field had.
type result struct {
	name               uint64
	noiseW, beta, sinr float64
}

// NewFading takes noise, prefix and the RACH's rules from the receiver, but not its thresholds.
func NewFading(receiver *Receiver, c FadingConfig) (*Fading, error) {
	modulation, err := ModulationNamed(c.Modulation)
	if err != nil {
		return nil, err
	}
	data, err := curveFor(c.Modulation, c)
	if err != nil {
		return nil, err
	}
	f := &Fading{receiver: receiver, data: data, slot: data, bitsPerTone: modulation.BitsPerTone}
	// The frame's pilots show the sum of all channels, so a slot is always differential.
	if c.Modulation == "qpsk" {
		if f.slot, err = curveFor("dqpsk", c); err != nil {
			return nil, err
		}
	}
	if f.id, err = curveFor("id", c); err != nil {
		return nil, err
	}
	f.channel, f.links = newChannel(c), newLinkSet(c.Profile)
	f.rivals = f.channel.withOneBranch()
	f.lockSINR = data.needed(c.HeaderBytes, lockChance)
	// The effective SINR is at most the tones' mean, which has about a gamma distribution.
	diversity := c.diversity()
	f.leastSINR = data.needed(c.HeaderBytes, 0.5) / float64(c.Branches) * diversity / mathext.GammaIncRegCompInv(diversity, floorChance)
	return f, nil
}

// diversity is the number of independent fades that one link's mean over tones and branches is worth.
func (c FadingConfig) diversity() float64 {
	correlation := float64(c.Taps)
	for apart := 1; apart < c.Taps; apart++ {
		overlap := 1.0
		if x := math.Pi * c.Profile.ToneSpacingHz * c.TapSpacing.Seconds() * float64(apart); x > 0 {
			tones := float64(c.Profile.Tones)
			overlap = math.Sin(tones*x) / (tones * math.Sin(x))
		}
		correlation += 2 * float64(c.Taps-apart) * min(overlap*overlap, 1)
	}
	return float64(c.Branches*c.Taps*c.Taps) / correlation
}

// LeastSINR is the mean SINR below which Locks is false, whatever the channel.
func (f *Fading) LeastSINR() float64 { return f.leastSINR }

// Locks reports whether an idle radio locks on to the group.
func (f *Fading) Locks(signals []Signal, g Group, draws Draws) bool {
	to := f.receiver.LockDelay()
	if f.receiver.sinr(signals, g, 0, to, f.leastSINR) < f.leastSINR {
		return false
	}
	field := f.survey(signals, g, 0, to, draws)
	return f.reaches(&f.data, &field, f.lockSINR)
}

// Reads reports whether a field of so many bytes is read without error. from and
// to count from the group's first arrival.
func (f *Fading) Reads(signals []Signal, g Group, from, to time.Duration, bytes int, draws Draws) bool {
	return f.reads(&f.data, signals, g, from, to, bytes, draws)
}

// ReadsID is Reads for a field with the ID's code.
func (f *Fading) ReadsID(signals []Signal, g Group, from, to time.Duration, bytes int, draws Draws) bool {
	return f.reads(&f.id, signals, g, from, to, bytes, draws)
}

func (f *Fading) reads(c *fittedCurve, signals []Signal, g Group, from, to time.Duration, bytes int, draws Draws) bool {
	field := f.survey(signals, g, from, to, draws)
	return field.strongest != nil && f.reaches(c, &field, c.needed(bytes, luck(field.strongest, from, draws)))
}

// reaches reports whether a field's effective SINR is at least the one needed.
func (f *Fading) reaches(c *fittedCurve, field *field, needed float64) bool {
	beta := c.betaFor(needed)
	known := &f.known[field.name%uint64(len(f.known))]
	same := known.name == field.name && known.noiseW == field.noiseW
	if same {
		// The effective SINR grows with β, but no faster.
		if ratio := beta / known.beta; known.sinr*min(ratio, 1) >= needed || ratio == 1 {
			return known.sinr >= needed
		}
	}
	sinrs := f.toneSINRs(field)
	if floats.Sum(sinrs) < needed*float64(len(sinrs)) {
		return false
	}
	sinr := effective(sinrs, beta)
	if !same { // else the lock's is there, which serves most fields
		*known = result{field.name, field.noiseW, beta, sinr}
	}
	return sinr >= needed
}

func (f *Fading) toneSINRs(field *field) []float64 {
	noiseW := field.noiseW + f.channel.draw(f.links.gather(field), field.strongest, field.draws)
	step, count := f.channel.band()
	powersW := f.channel.powersW(step, count)
	if field.rival == nil {
		return over(powersW, noiseW)
	}
	noiseW += f.rivals.draw(f.links.gatherRivals(field), field.rival, field.draws)
	for i, rivalW := range f.rivals.powersW(step, count) {
		powersW[i] /= noiseW + rivalW
	}
	return powersW
}

func over(powersW []float64, noiseW float64) []float64 {
	scale := 1 / noiseW
	for i := range powersW {
		powersW[i] *= scale
	}
	return powersW
}

// luck stands for the noise in the field that starts at from. It is uniform in (0, 1),
// and the field is read if its chance is greater.
func luck(s *Signal, from time.Duration, draws Draws) float64 {
	return (float64(draws.At(draws.At(s.Tag)+uint64(from))>>12) + 0.5) / (1 << 52)
}

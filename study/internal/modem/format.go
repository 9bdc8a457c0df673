// Package modem is an OFDM transmitter, channel and receiver that work on samples. It
// calibrates and checks the abstraction in ofdmphy, and is no part of the library.
// docs/fading.md describes it.
package modem

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"time"

	"omrsim/ofdmphy"
	"omrsim/omrcore"
)

// idRepeats is the number of tones that carry each coded bit of the ID.
const idRepeats = 4

// Config selects a frame's format.
type Config struct {
	Profile ofdmphy.Profile
	Keying  Keying
	// SlotKeying is that of the RACH, and has as many bits per tone as Keying.
	SlotKeying   Keying
	Slots        int
	PayloadBytes int
}

// Format is the place of every bit of a frame. It never changes, so goroutines may share it.
type Format struct {
	Config
	Airtime             ofdmphy.Airtime
	ID, Header, Payload *Field
	// RACH has a field for each slot.
	RACH []*Field

	fftSize, prefixSamples, symbols int
	// pilots has a value for each bin of the FFT, which is 0 outside the band.
	pilots   []complex128
	dataBins []int
}

// Field is a block that is coded and interleaved by itself.
type Field struct {
	Keying
	offset, bytes int // within the encoded frame
	// reference is the symbol that a differential field's first one is compared with.
	reference, first, symbols int
	bins                      []int
	// carries gives the coded bit, or padding, for each bit of each tone of each symbol.
	carries []int32
}

const padding = -1

// NewFormat lays out a frame in exactly the airtime that ofdmphy gives it.
func NewFormat(c Config) (*Format, error) {
	p := c.Profile
	f := &Format{Config: c, fftSize: 1 << bits.Len(uint(p.Tones))}
	f.prefixSamples = int(math.Round(p.Prefix.Seconds() * f.sampleHz()))
	f.placeTones()

	size := ofdmphy.FieldBytes{
		ID: omrcore.IDBytes, Header: omrcore.HeaderBytes, RACH: c.Slots * omrcore.SlotBytes, Payload: c.PayloadBytes + omrcore.CRCBytes,
	}
	airtime := p.Airtime(ofdmphy.Modulation{BitsPerTone: c.Keying.BitsPerTone}, size)
	f.Airtime = airtime
	symbolAt := func(t time.Duration) int { return int(t / p.Symbol()) }
	id, header, rach, payload := p.PilotSymbols, symbolAt(airtime.IDEnd), symbolAt(airtime.HeaderEnd), symbolAt(airtime.RACHEnd)
	f.symbols = symbolAt(airtime.End)
	if c.Slots > p.DataTones || payload-rach < 2 {
		return nil, fmt.Errorf("%d RACH slots do not each get a tone for two symbols", c.Slots)
	}

	field := func(k Keying, offset, bytes, reference, first, end int, bins []int, repeats int) *Field {
		carries := interleave((end-first)*len(bins)*k.BitsPerTone, 16*bytes, repeats)
		return &Field{k, offset, bytes, reference, first, end - first, bins, carries}
	}
	f.ID = field(Keying{BitsPerTone: 1}, 0, size.ID, id-1, id, header, f.dataBins, idRepeats)
	f.Header = field(c.Keying, size.ID, size.Header, header-1, header, rach, f.dataBins, 1)
	// The RACH differs between copies, so the payload refers back to the header.
	f.Payload = field(c.Keying, size.ID+size.Header+size.RACH, size.Payload, rach-1, payload, f.symbols, f.dataBins, 1)
	for slot := range c.Slots {
		comb := make([]int, p.DataTones/c.Slots)
		for i := range comb {
			comb[i] = f.dataBins[slot+i*c.Slots]
		}
		// A slot has one sender's channel, which no earlier symbol shows. Its first symbol does.
		offset := size.ID + size.Header + slot*omrcore.SlotBytes
		f.RACH = append(f.RACH, field(c.SlotKeying, offset, omrcore.SlotBytes, rach, rach+1, payload, comb, 1))
	}
	return f, nil
}

// placeTones centres the band, and spreads the pilot tones evenly among the data tones.
func (f *Format) placeTones() {
	p := f.Profile
	bin := func(tone int) int { return (tone - p.Tones/2 + f.fftSize) % f.fftSize }
	points, draws := Keying{BitsPerTone: 2}.points(), rand.New(rand.NewPCG(0, 0))
	f.pilots = make([]complex128, f.fftSize)
	for tone := range p.Tones {
		f.pilots[bin(tone)] = points[draws.IntN(len(points))]
	}
	for i := range p.DataTones {
		f.dataBins = append(f.dataBins, bin(i*p.Tones/p.DataTones))
	}
}

// interleave scatters the coded bits by a fixed pseudo-random permutation. Where
// they outnumber the places, it leaves some out at even steps.
func interleave(places, codedBits, repeats int) []int32 {
	carries := make([]int32, places)
	used := min(places, codedBits*repeats)
	for i := range carries {
		carries[i] = padding
		if i < used {
			carries[i] = int32(i * codedBits / used)
		}
	}
	rand.New(rand.NewPCG(uint64(places), uint64(codedBits))).Shuffle(places, func(i, j int) {
		carries[i], carries[j] = carries[j], carries[i]
	})
	return carries
}

func (f *Format) sampleHz() float64 { return float64(f.fftSize) * f.Profile.ToneSpacingHz }

func (f *Format) symbolSamples() int { return f.prefixSamples + f.fftSize }

// In gives the field's bytes within an encoded frame.
func (f *Field) In(frame []byte) []byte { return frame[f.offset:][:f.bytes] }

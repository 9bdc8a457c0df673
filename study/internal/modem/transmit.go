package modem

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"omrsim/omrcore"
)

// oversampling is the number of steps into which the channel's delays divide a sample.
const oversampling = 8

// Waveform is a frame as it leaves an antenna. Every tone has power 1.
type Waveform struct {
	// Bytes is the encoded frame.
	Bytes []byte
	// phases[p][n] is the signal at sample n + p/oversampling.
	phases [oversampling][]complex128
	// keyed has the bits on each field's tones, in the order of Field.carries.
	keyed map[*Field][]uint8
}

// Modulate encodes a frame and turns it into samples.
func (f *Format) Modulate(frame *omrcore.Frame) (*Waveform, error) {
	if len(frame.Payload) != f.PayloadBytes {
		return nil, fmt.Errorf("the format is for %d bytes of payload, not %d", f.PayloadBytes, len(frame.Payload))
	}
	encoded, err := frame.Encode(f.Slots)
	if err != nil {
		return nil, err
	}
	w := &Waveform{Bytes: encoded, keyed: map[*Field][]uint8{}}
	slot := f.RACH[frame.Slot]
	spectra := make([][]complex128, f.symbols)
	for symbol := range spectra {
		spectra[symbol] = slices.Clone(f.pilots)
	}
	// During the RACH, all power goes into one slot.
	for _, spectrum := range spectra[slot.reference:f.Payload.first] {
		clear(spectrum)
		for _, bin := range slot.bins {
			spectrum[bin] = f.pilots[bin] * complex(math.Sqrt(float64(f.Slots)), 0)
		}
	}
	for _, field := range []*Field{f.ID, f.Header, slot, f.Payload} {
		w.keyed[field] = field.spread(encode(field.In(encoded)))
		field.key(w.keyed[field], spectra)
	}
	for phase := range w.phases {
		w.phases[phase] = f.synthesize(spectra, float64(phase)/oversampling)
	}
	return w, nil
}

func (f *Field) spread(coded []uint8) []uint8 {
	keyed := make([]uint8, len(f.carries))
	for i, bit := range f.carries {
		if bit != padding {
			keyed[i] = coded[bit]
		}
	}
	return keyed
}

// key turns the phase of each tone: from the symbol before, or else from the pilot that is there.
func (f *Field) key(keyed []uint8, spectra [][]complex128) {
	points, before := f.points(), spectra[f.reference]
	for _, spectrum := range spectra[f.first:][:f.symbols] {
		for _, bin := range f.bins {
			label := uint8(0)
			for bit, value := range keyed[:f.BitsPerTone] {
				label |= value << bit
			}
			keyed = keyed[f.BitsPerTone:]
			if f.Differential {
				spectrum[bin] = before[bin]
			}
			spectrum[bin] *= points[label]
		}
		before = spectrum
	}
}

// synthesize samples the symbols and their prefixes, each sample late by a part of one.
func (f *Format) synthesize(spectra [][]complex128, late float64) []complex128 {
	ramp, body := make([]complex128, f.fftSize), make([]complex128, f.fftSize)
	for bin := range ramp {
		cyclesPerSample := float64((bin+f.fftSize/2)%f.fftSize)/float64(f.fftSize) - 0.5
		ramp[bin] = cmplx.Rect(1, 2*math.Pi*cyclesPerSample*late)
	}
	samples := make([]complex128, 0, f.symbols*f.symbolSamples())
	for _, spectrum := range spectra {
		for bin := range body {
			body[bin] = spectrum[bin] * ramp[bin]
		}
		fourier.SequenceRadix2(body)
		samples = append(append(samples, body[f.fftSize-f.prefixSamples:]...), body...)
	}
	return samples
}

package modem

import (
	"bytes"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"
)

// Receiver reads one frame after another, each at any number of noise levels. It
// computes only the symbols that it reads, and allocates nothing after the first frame.
type Receiver struct {
	// CleanPilots keeps noise off the pilot symbols, which gives the textbook's coherent receiver.
	CleanPilots bool

	format  *Format
	channel channel
	decoder viterbi

	source         rand.PCG
	noise          *rand.Rand
	seed           uint64
	noiseAmplitude float64
	// windows and estimates are by branch.
	windows     [][]window
	estimates   [][]complex128
	soft, coded []float64
}

// window is the part of one symbol that follows its prefix.
type window struct {
	signal, noise, spectrum []complex128
	rendered, transformed   bool
}

// NewReceiver makes a receiver with 1 to MaxBranches antennas.
func NewReceiver(f *Format, branches int) *Receiver {
	r := &Receiver{format: f, channel: channel{format: f}}
	r.noise = rand.New(&r.source)
	buffer := func() []complex128 { return make([]complex128, f.fftSize) }
	for range branches {
		windows := make([]window, f.symbols)
		for i := range windows {
			windows[i] = window{signal: buffer(), noise: buffer(), spectrum: buffer()}
		}
		r.windows, r.estimates = append(r.windows, windows), append(r.estimates, buffer())
	}
	return r
}

// Hear begins a frame. The seed selects its noise, which SetSNR only scales.
func (r *Receiver) Hear(paths []Path, seed uint64) {
	r.channel.set(paths)
	r.seed = seed
	r.forget(false)
}

// SetSNR sets the SNR that a tone has at one branch over a path with gain 1.
func (r *Receiver) SetSNR(snr float64) {
	r.noiseAmplitude = math.Sqrt(float64(r.format.fftSize) / snr / 2)
	r.forget(true)
}

func (r *Receiver) forget(keepSamples bool) {
	for _, windows := range r.windows {
		for i := range windows {
			windows[i].rendered, windows[i].transformed = windows[i].rendered && keepSamples, false
		}
	}
}

func (r *Receiver) spectrum(branch, symbol int) []complex128 {
	f, w := r.format, &r.windows[branch][symbol]
	if !w.rendered {
		r.channel.render(w.signal, branch, symbol*f.symbolSamples()+f.prefixSamples)
		r.source.Seed(r.seed, r.seed*uint64(2*(symbol*MaxBranches+branch)+1))
		for i := range w.noise {
			w.noise[i] = complex(r.noise.NormFloat64(), r.noise.NormFloat64())
		}
	}
	if !w.transformed {
		amplitude := r.noiseAmplitude
		if r.CleanPilots && symbol < f.Profile.PilotSymbols {
			amplitude = 0
		}
		fourier.CoefficientsRadix2(cmplxs.AddScaledTo(w.spectrum, w.signal, complex(amplitude, 0), w.noise))
	}
	w.rendered, w.transformed = true, true
	return w.spectrum
}

// PilotAverages are the numbers of pilot symbols that a receiver can average. It takes the most that a frame has.
var PilotAverages = []int{1, 2, 4, 6}

// estimate gives the pilots as a branch receives them, tone by tone and with no smoothing between tones.
func (r *Receiver) estimate(branch int) []complex128 {
	pilots, averaged := r.format.Profile.PilotSymbols, 0
	for _, count := range PilotAverages {
		if count <= pilots {
			averaged = count
		}
	}
	estimate := r.estimates[branch]
	clear(estimate)
	for symbol := pilots - averaged; symbol < pilots; symbol++ {
		cmplxs.Add(estimate, r.spectrum(branch, symbol))
	}
	cmplxs.ScaleReal(1/float64(averaged*r.format.fftSize), estimate)
	return estimate
}

// TonePowers appends |H|² of each data tone at a branch, as the pilots show it.
func (r *Receiver) TonePowers(powers []float64, branch int) []float64 {
	estimate := r.estimate(branch)
	for _, bin := range r.format.dataBins {
		powers = append(powers, real(estimate[bin]*cmplx.Conj(estimate[bin])))
	}
	return powers
}

// demodulate multiplies each tone with its reference and adds the branches, which weights them by their strength.
func (r *Receiver) demodulate(f *Field) []float64 {
	var references, spectra [MaxBranches][]complex128
	for branch := range r.windows {
		if f.Differential {
			references[branch] = r.spectrum(branch, f.reference)
		} else {
			references[branch] = r.estimate(branch)
		}
	}
	r.soft = resized(r.soft, len(f.carries))
	soft := r.soft
	for symbol := f.first; symbol < f.first+f.symbols; symbol++ {
		for branch := range r.windows {
			spectra[branch] = r.spectrum(branch, symbol)
		}
		for _, bin := range f.bins {
			var z complex128
			for branch := range r.windows {
				z += spectra[branch][bin] * cmplx.Conj(references[branch][bin])
			}
			demap(z, soft[:f.BitsPerTone])
			soft = soft[f.BitsPerTone:]
		}
		if f.Differential {
			references = spectra
		}
	}
	return r.soft
}

// Read decodes a field. The result is valid until the next call.
func (r *Receiver) Read(f *Field) []byte {
	r.coded = resized(r.coded, 16*f.bytes)
	clear(r.coded)
	for i, soft := range r.demodulate(f) {
		if bit := f.carries[i]; bit != padding {
			r.coded[bit] += soft
		}
	}
	return r.decoder.decode(r.coded)
}

// Reads reports whether the fields all decode to what a waveform carries.
func (r *Receiver) Reads(sent *Waveform, fields ...*Field) bool {
	for _, f := range fields {
		if !bytes.Equal(r.Read(f), f.In(sent.Bytes)) {
			return false
		}
	}
	return true
}

// UncodedErrorRate is the share of a field's bits that are wrong before the decoder.
func (r *Receiver) UncodedErrorRate(sent *Waveform, f *Field) float64 {
	wrong, keyed := 0, sent.keyed[f]
	for i, soft := range r.demodulate(f) {
		if (soft < 0) != (keyed[i] == 1) {
			wrong++
		}
	}
	return float64(wrong) / float64(len(keyed))
}

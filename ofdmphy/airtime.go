package ofdmphy

import "time"

const (
	// The paper's code has rate 1/2.
	codedBitsPerBit = 2
	// The ID field is BPSK at rate 1/2, repeated on four tones. Its 9 dB over
	// DQPSK at rate 1/2 is what the lower ID threshold costs in airtime.
	idTonesPerBit = 8
)

// FieldBytes gives the size of each field of a frame.
type FieldBytes struct {
	ID      int
	Header  int
	RACH    int // all slots together
	Payload int // with its CRC
}

// Airtime gives the time from a frame's start to the end of each field.
type Airtime struct {
	PilotsEnd time.Duration
	IDEnd     time.Duration // t_ID
	HeaderEnd time.Duration
	RACHEnd   time.Duration
	End       time.Duration // T_p
}

// Airtime lays out a frame. Each field takes whole symbols.
func (p Profile) Airtime(m Modulation, size FieldBytes) Airtime {
	symbol := p.Symbol()
	field := func(bytes, tonesPerBit, bitsPerTone int) time.Duration {
		perSymbol := p.DataTones * bitsPerTone
		return time.Duration((8*bytes*tonesPerBit+perSymbol-1)/perSymbol) * symbol
	}
	var a Airtime
	a.PilotsEnd = time.Duration(p.PilotSymbols) * symbol
	a.IDEnd = a.PilotsEnd + field(size.ID, idTonesPerBit, 1)
	a.HeaderEnd = a.IDEnd + field(size.Header, codedBitsPerBit, m.BitsPerTone)
	a.RACHEnd = a.HeaderEnd + field(size.RACH, codedBitsPerBit, m.BitsPerTone)
	a.End = a.RACHEnd + field(size.Payload, codedBitsPerBit, m.BitsPerTone)
	return a
}

// BitsPerSecond is r, the rate of the payload field after decoding.
func (p Profile) BitsPerSecond(m Modulation) float64 {
	return float64(p.DataTones*m.BitsPerTone) / codedBitsPerBit / p.Symbol().Seconds()
}

package ofdmphy

import "fmt"

// Modulation is a phase shift keying of the data tones.
type Modulation struct {
	BitsPerTone int // before coding
	// UncodedThresholdDB is the SINR for a bit error rate of 1 % with two
	// receive branches, as the paper gives it.
	UncodedThresholdDB float64
}

// ModulationNamed knows "dqpsk", "8-dpsk", "16-dpsk" and "qpsk".
func ModulationNamed(name string) (Modulation, error) {
	switch name {
	case "dqpsk":
		return Modulation{2, 12.8}, nil
	case "8-dpsk":
		return Modulation{3, 15.6}, nil
	case "16-dpsk":
		return Modulation{4, 18.5}, nil
	case "qpsk":
		return Modulation{2, 10.85}, nil
	}
	return Modulation{}, fmt.Errorf("no modulation is named %q", name)
}

// ThresholdDB is γ_t under a code with the given gain.
func (m Modulation) ThresholdDB(codingGainDB float64) float64 {
	return m.UncodedThresholdDB - codingGainDB
}

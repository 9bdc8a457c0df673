package bridge

import (
	"fmt"
	"time"

	"omrsim/ofdmphy"
)

// LinkBudget is what the paper's path loss leaves of a frame. SINRs are mean ratios of powers.
type LinkBudget struct {
	// RangeM and IDRangeM are how far one transmitter's frame and its ID field reach.
	RangeM, IDRangeM float64
	NoiseW           float64
	RequiredSINR     float64
	FrameDuration    time.Duration
	IDDuration       time.Duration
	BitsPerSecond    float64
	// SINR and Decodes are for the copies that arrive within the prefix of the first.
	SINR    float64
	Decodes bool
}

// LinkBudget is for a receiver with transmitters at the given distances, which all start at once.
func (m *Model) LinkBudget(distancesM []float64, payloadBytes int) (LinkBudget, error) {
	if payloadBytes < 0 || payloadBytes > MaxPayloadBytes {
		return LinkBudget{}, fmt.Errorf("a payload of %d bytes is not from 0 to %d", payloadBytes, MaxPayloadBytes)
	}
	loss, receiver := m.PathLoss(), &m.receiver
	budget := LinkBudget{
		RangeM:        m.rangeM(receiver.DataSINR),
		IDRangeM:      m.rangeM(receiver.IDSINR),
		NoiseW:        receiver.NoiseW,
		RequiredSINR:  receiver.DataSINR,
		FrameDuration: m.DataDuration(payloadBytes),
		IDDuration:    m.fields.IDEnd,
		BitsPerSecond: m.profile.BitsPerSecond(m.modulation),
	}
	var signals []ofdmphy.Signal
	for _, distanceM := range distancesM {
		if !(0 <= distanceM && distanceM <= 1e9) {
			return LinkBudget{}, fmt.Errorf("a distance of %g m is not from 0 to 1e9", distanceM)
		}
		start := ofdmphy.FlightTime(distanceM)
		signals = append(signals, ofdmphy.Signal{
			Start: start, End: start + budget.FrameDuration, PowerW: m.transmitW * loss.Gain(distanceM), Packet: 1,
		})
	}
	for first := range receiver.Groups(signals, 1) {
		budget.SINR = receiver.SINR(signals, first, 0, budget.FrameDuration)
		budget.Decodes = receiver.Reads(signals, first, 0, budget.FrameDuration)
		break
	}
	return budget, nil
}

package bridge

import (
	"cmp"
	"math"
	"time"

	"omrsim/internal/stream"
	"omrsim/ofdmphy"
)

// fading is the detection under which every link has its own channel in every frame.
type fading struct {
	phy         *ofdmphy.Fading
	trial, node stream.Stream
}

func (m *Model) fades() bool { return m.scenario.Radio.GetDetection() == "fading" }

func (m *Model) newFading(trial stream.Stream) *fading {
	radio := m.scenario.Radio
	_, headerBytes, slotBytes := forwardingOf(m.scenario).Sizes()
	return &fading{trial: trial, phy: known(ofdmphy.NewFading(&m.receiver, ofdmphy.FadingConfig{
		Profile:     m.profile,
		Modulation:  cmp.Or(radio.GetModulation(), "dqpsk"),
		Branches:    int(radio.GetBranches()),
		Taps:        int(radio.GetTaps()),
		TapSpacing:  duration(radio.GetTapSpacingS()),
		HeaderBytes: headerBytes,
		SlotBytes:   slotBytes,
	}))}
}

// drawsAt lasts until the next call.
func (f *fading) drawsAt(node NodeID) *stream.Stream {
	f.node = f.trial.For(uint32(node), stream.Fading)
	return &f.node
}

func (f *fading) leastSINR() float64 { return f.phy.LeastSINR() }

func (f *fading) locks(r *reading) bool { return f.phy.Locks(r.signals, r.group, f.drawsAt(r.node)) }

func (f *fading) reads(r *reading, which field, from, to time.Duration) bool {
	read, bytes := (*ofdmphy.Fading).Reads, r.layout.bytes.Payload
	switch which {
	case idField:
		read, bytes = (*ofdmphy.Fading).ReadsID, r.layout.bytes.ID
	case kindField:
		bytes = 1
	case headerField:
		bytes = r.layout.bytes.Header
	}
	return read(f.phy, r.signals, r.group, from, to, bytes, f.drawsAt(r.node))
}

func (f *fading) resolved(r *reading, out []*ofdmphy.Signal) []*ofdmphy.Signal {
	return f.phy.Resolved(out, r.signals, r.group, r.layout.HeaderEnd, r.layout.RACHEnd, f.drawsAt(r.node))
}

// fitBudgetToFading replaces the thresholds, which decide no reception under fading, so that
// the link budget's ranges, GeRaF's regions and a relay's margin are those of the radio in use.
func (m *Model) fitBudgetToFading() {
	if m.fades() {
		f := m.newFading(stream.Trial(0, 0))
		m.receiver.DataSINR, m.receiver.IDSINR = f.reliableSINR(m, headerField), f.reliableSINR(m, idField)
	}
}

// reliableSINR is the mean SINR at which one link carries a field in nine frames of ten.
func (f *fading) reliableSINR(m *Model, which field) float64 {
	const frames, wanted = 300, 270
	l := layout{m.fields, fieldBytes(m.receiver.Slots, 0)}
	r := reading{signals: []ofdmphy.Signal{{End: l.End, Packet: 1}}, group: ofdmphy.Group{Packet: 1}, layout: &l}
	low, high := ofdmphy.FromDB(-20), ofdmphy.FromDB(40)
	for high > 1.03*low {
		sinr, read := math.Sqrt(low*high), 0
		for frame := range uint64(frames) {
			r.signals[0].Tag, r.signals[0].PowerW = frame, sinr*m.receiver.NoiseW
			if f.reads(&r, which, 0, l.HeaderEnd) {
				read++
			}
		}
		if read < wanted {
			low = sinr
		} else {
			high = sinr
		}
	}
	return high
}

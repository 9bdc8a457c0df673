package ofdmphy

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// Signal is one transmission as it reaches one antenna.
type Signal struct {
	Start  time.Duration
	End    time.Duration // the first instant without it
	PowerW float64       // mean, inside the band
	// Packet is equal in copies that can combine, and 0 in a foreign signal.
	Packet uint64
	// Tag is the caller's way back to the transmission.
	Tag uint64
	// Sender breaks ties between equally strong copies.
	Sender uint32
	// Slot is the RACH slot. It is IDOnly in a signal that ends with the ID field.
	Slot int32
}

// IDOnly is the Slot of a signal without header, RACH or payload.
const IDOnly = -1

// PeakPowerW is the greatest total power of the signals at any instant of [from, to).
func PeakPowerW(signals []Signal, from, to time.Duration) float64 {
	return peakPowerW(signals, from, to, window{})
}

// window picks the copies of a packet that arrive from first to last, both included.
type window struct {
	packet      uint64
	first, last time.Duration
}

func (w window) holds(s *Signal) bool {
	return s.Packet == w.packet && w.packet != 0 && w.first <= s.Start && s.Start <= w.last
}

func peakPowerW(signals []Signal, from, to time.Duration, except window) float64 {
	total, simultaneous := totalPowerW(signals, from, to, except)
	if simultaneous {
		return total
	}
	type step struct {
		at     time.Duration
		deltaW float64
	}
	var steps []step
	for i := range signals {
		if s := &signals[i]; s.Start < to && s.End > from && !except.holds(s) {
			steps = append(steps, step{s.Start, s.PowerW}, step{s.End, -s.PowerW})
		}
	}
	// At one instant, what ends comes before what starts.
	slices.SortFunc(steps, func(a, b step) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.deltaW, b.deltaW)) })
	powerW, peakW := 0.0, 0.0
	for _, s := range steps {
		powerW += s.deltaW
		peakW = max(peakW, powerW)
	}
	return min(peakW, total)
}

// totalPowerW adds up the signals that touch [from, to). That is their peak if they are
// all on at some instant, which is the usual case, and otherwise more.
func totalPowerW(signals []Signal, from, to time.Duration, except window) (total float64, simultaneous bool) {
	lastStart, firstEnd := from, time.Duration(math.MaxInt64)
	for i := range signals {
		if s := &signals[i]; s.Start < to && s.End > from && !except.holds(s) {
			total += s.PowerW
			lastStart, firstEnd = max(lastStart, s.Start), min(firstEnd, s.End)
		}
	}
	return total, lastStart < firstEnd
}

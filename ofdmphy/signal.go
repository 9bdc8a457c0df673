package ofdmphy

import (
	"math"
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
	// Power rises only when a signal starts, and between the last start and the
	// first end all signals are on, which is the usual case.
	total, lastStart, firstEnd := 0.0, from, time.Duration(math.MaxInt64)
	for i := range signals {
		if s := &signals[i]; s.Start < to && s.End > from && !except.holds(s) {
			total += s.PowerW
			lastStart, firstEnd = max(lastStart, s.Start), min(firstEnd, s.End)
		}
	}
	if lastStart < firstEnd {
		return total
	}
	peak := powerAtW(signals, firstEnd-1, except)
	for i := range signals {
		if s := &signals[i]; firstEnd <= s.Start && s.Start < to {
			peak = max(peak, powerAtW(signals, s.Start, except))
		}
	}
	return peak
}

func powerAtW(signals []Signal, at time.Duration, except window) float64 {
	total := 0.0
	for i := range signals {
		if s := &signals[i]; s.Start <= at && at < s.End && !except.holds(s) {
			total += s.PowerW
		}
	}
	return total
}

package ofdmphy

import (
	"iter"
	"slices"
	"time"
)

// Resolved yields the copy that is read from each resolved RACH slot. from and to
// bound the RACH's symbols, and count from the group's first arrival.
func (r *Receiver) Resolved(signals []Signal, g Group, from, to time.Duration) iter.Seq[*Signal] {
	return func(yield func(*Signal) bool) {
		// Counting copies says nothing of interference, so the field as a whole must be readable.
		if !r.SlotCapture && !r.Reads(signals, g, from, to) {
			return
		}
		copies := r.window(g)
		if !r.SlotCapture && r.Slots <= 64 { // the usual case, in one pass instead of one for each copy
			var once, twice uint64
			for i := range signals {
				if s := &signals[i]; copies.holds(s) && s.Slot != IDOnly {
					slot := uint64(1) << (s.Slot & 63)
					once, twice = once|slot, twice|once&slot
				}
			}
			for i := 0; i < len(signals) && once != twice; i++ {
				if s := &signals[i]; twice>>(s.Slot&63)&1 == 0 && copies.holds(s) && s.fillsSlot(g, to) && !yield(s) {
					return
				}
			}
			return
		}
		slotNoiseW := 0.0
		if r.SlotCapture {
			// A transmitter puts all its power into a slot that has 1/B of the noise and interference.
			interferenceW := peakPowerW(signals, g.FirstArrival+from, g.FirstArrival+to, copies)
			slotNoiseW = (r.NoiseW + interferenceW) / float64(r.Slots)
		}
		for i := range signals {
			s := &signals[i]
			if copies.holds(s) && s.fillsSlot(g, to) && r.winsSlot(s, signals, copies, slotNoiseW) && !yield(s) {
				return
			}
		}
	}
}

// OccupiedSlots counts the slots in which the group's copies have as much power as the slot's noise
// and interference, which is what an energy detector can tell. to is the RACH's end.
func (r *Receiver) OccupiedSlots(signals []Signal, g Group, to time.Duration) int {
	interferenceW := peakPowerW(signals, g.FirstArrival, g.FirstArrival+to, r.window(g))
	floorW, occupied := (r.NoiseW+interferenceW)/float64(r.Slots), 0
	for _, powerW := range r.slotPowersW(signals, g, to, make([]float64, 0, usualSlots)) {
		if powerW >= floorW {
			occupied++
		}
	}
	return occupied
}

// StrongestSlotShare is the part of the group's power that is in its strongest slot.
func (r *Receiver) StrongestSlotShare(signals []Signal, g Group) float64 {
	slotsW, totalW := r.slotPowersW(signals, g, 0, make([]float64, 0, usualSlots)), 0.0
	for _, powerW := range slotsW {
		totalW += powerW
	}
	return slices.Max(slotsW) / totalW
}

// usualSlots fit on the stack.
const usualSlots = 32

// slotPowersW uses the capacity of zeros, if that is enough.
func (r *Receiver) slotPowersW(signals []Signal, g Group, to time.Duration, zeros []float64) []float64 {
	copies, slotsW := r.window(g), slices.Grow(zeros, r.Slots)[:r.Slots]
	for i := range signals {
		if s := &signals[i]; copies.holds(s) && s.fillsSlot(g, to) {
			slotsW[s.Slot] += s.PowerW
		}
	}
	return slotsW
}

// fillsSlot is false for a copy whose sender has lost its power before the RACH's end.
func (s *Signal) fillsSlot(g Group, to time.Duration) bool {
	return s.Slot != IDOnly && s.End >= g.FirstArrival+to
}

func (r *Receiver) winsSlot(s *Signal, signals []Signal, copies window, slotNoiseW float64) bool {
	rivalsW := 0.0
	for i := range signals {
		if rival := &signals[i]; rival.Slot == s.Slot && rival != s && copies.holds(rival) {
			if !r.SlotCapture || rival.beats(s) {
				return false
			}
			rivalsW += rival.PowerW
		}
	}
	return !r.SlotCapture || s.PowerW >= r.DataSINR*(slotNoiseW+rivalsW)
}

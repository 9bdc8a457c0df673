package ofdmphy

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
)

// contest holds the copies in one RACH slot. The two with the most mean power fade, and either may win.
type contest struct {
	first, second *Signal
	othersW       float64
}

func (c *contest) enter(s *Signal) {
	if s.outdoes(c.first) {
		s, c.first = c.first, s
	}
	if s != nil && s.outdoes(c.second) {
		s, c.second = c.second, s
	}
	if s != nil {
		c.othersW += s.PowerW
	}
}

// Resolved appends the copy that is read from each resolved RACH slot. from and to
// bound the RACH's symbols, and count from the group's first arrival.
func (f *Fading) Resolved(out []*Signal, signals []Signal, g Group, from, to time.Duration, draws Draws) []*Signal {
	if f.receiver.SlotCapture {
		return f.captured(out, signals, g, from, to, draws)
	}
	if !f.reads(&f.slot, signals, g, from, to, f.channel.SlotBytes, draws) {
		return out
	}
	counting := *f.receiver
	counting.DataSINR = 0
	return slices.AppendSeq(out, counting.Resolved(signals, g, from, to))
}

func (f *Fading) captured(out []*Signal, signals []Signal, g Group, from, to time.Duration, draws Draws) []*Signal {
	r, copies := f.receiver, f.receiver.window(g)
	f.slots = append(f.slots[:0], make([]contest, r.Slots)...)
	for i := range signals {
		if s := &signals[i]; copies.holds(s) && s.fillsSlot(g, to) {
			f.slots[s.Slot].enter(s)
		}
	}
	slotNoiseW := (r.NoiseW + peakPowerW(signals, g.FirstArrival+from, g.FirstArrival+to, copies)) / float64(r.Slots)
	puncturing := f.puncturingLoss(int((to - from) / f.channel.Profile.Symbol()))
	for _, slot := range f.slots {
		if slot.first == nil {
			continue
		}
		winner, rivalsW := slot.first, slot.othersW
		if slot.second != nil {
			firstW, secondW := f.slotPowerW(slot.first, g, draws), f.slotPowerW(slot.second, g, draws)
			if rivalsW += min(firstW, secondW); secondW > firstW {
				winner = slot.second
			}
		}
		powersW, leakW := f.slotPowersW(winner, g, draws)
		sinrs := over(powersW, (slotNoiseW+rivalsW+leakW/float64(r.Slots))*puncturing)
		if needed := f.slot.needed(f.channel.SlotBytes, luck(winner, from, draws)); effective(sinrs, f.slot.betaFor(needed)) >= needed {
			out = append(out, winner)
		}
	}
	return out
}

// puncturingLoss is the factor of SINR that a slot pays for spending its first symbol on a
// reference for the phase. Its code's rate rises to fit the rest, and the loss is Shannon's for that rise.
func (f *Fading) puncturingLoss(symbols int) float64 {
	tones := float64(f.channel.Profile.DataTones) / float64(f.receiver.Slots)
	usual := float64(f.bitsPerTone) / codedBitsPerBit
	punctured := float64(8*f.channel.SlotBytes) / (tones * float64(max(1, symbols-1)))
	return (math.Exp2(max(usual, punctured)) - 1) / (math.Exp2(usual) - 1)
}

// slotPowersW gives one copy's own response on the tones of its slot, which are spread over the band.
func (f *Fading) slotPowersW(s *Signal, g Group, draws Draws) (powersW []float64, leakW float64) {
	p := f.channel.Profile
	count := min(max(1, p.DataTones/f.receiver.Slots), mostTones)
	leakW = f.channel.draw([]link{{s, s.Start - g.FirstArrival, s.PowerW, false}}, s, draws)
	return f.channel.powersW(p.Tones/count, count), leakW
}

// slotPowerW is the mean over a slot's tones and the branches.
func (f *Fading) slotPowerW(s *Signal, g Group, draws Draws) float64 {
	powersW, _ := f.slotPowersW(s, g, draws)
	return floats.Sum(powersW) / float64(len(powersW)*f.channel.Branches)
}

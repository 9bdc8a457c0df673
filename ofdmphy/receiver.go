package ofdmphy

import (
	"iter"
	"math"
	"time"
)

// Receiver decides what can be read from the signals at one antenna. It keeps no
// state, and the order of the signals does not matter.
type Receiver struct {
	Prefix time.Duration
	NoiseW float64 // N_s·P_n
	// DataSINR and IDSINR are mean SINRs, as RequiredSINR gives them.
	DataSINR float64
	IDSINR   float64
	Slots    int // B
	// SlotCapture resolves a RACH slot by its SINR. Without it, a slot resolves
	// when exactly one copy uses it.
	SlotCapture bool
}

// Group stands for the copies of a packet that arrive within the cyclic prefix
// of the first. They add their powers; every other signal interferes.
type Group struct {
	Packet       uint64
	FirstArrival time.Duration
}

func (r *Receiver) window(g Group) window {
	return window{g.Packet, g.FirstArrival, g.FirstArrival + r.Prefix}
}

// Groups yields a packet's groups in order of arrival. A copy that is too late
// for one group opens the next.
func (r *Receiver) Groups(signals []Signal, packet uint64) iter.Seq[Group] {
	return func(yield func(Group) bool) {
		const never = time.Duration(math.MaxInt64)
		for taken := -never; packet != 0; {
			first := never
			for i := range signals {
				if s := &signals[i]; s.Packet == packet && s.Start > taken {
					first = min(first, s.Start)
				}
			}
			if first == never || !yield(Group{packet, first}) {
				return
			}
			taken = first + r.Prefix
		}
	}
}

// LockDelay is the time from a group's first arrival until all of it is known.
func (r *Receiver) LockDelay() time.Duration { return r.Prefix + 1 }

// Locks reports whether an idle radio locks on to the group.
func (r *Receiver) Locks(signals []Signal, g Group) bool {
	return r.Reads(signals, g, 0, r.LockDelay())
}

// Reads reports whether a field clears the data threshold. from and to count
// from the group's first arrival.
func (r *Receiver) Reads(signals []Signal, g Group, from, to time.Duration) bool {
	return r.sinr(signals, g, from, to, r.DataSINR) >= r.DataSINR
}

// ReadsID is Reads at the ID threshold.
func (r *Receiver) ReadsID(signals []Signal, g Group, from, to time.Duration) bool {
	return r.sinr(signals, g, from, to, r.IDSINR) >= r.IDSINR
}

// SINR is the group's lowest mean SINR at any instant of a field. from and to
// count from the group's first arrival.
func (r *Receiver) SINR(signals []Signal, g Group, from, to time.Duration) float64 {
	return r.sinr(signals, g, from, to, math.Inf(1))
}

// sinr may stop at a lower bound that is enough, which spares it the search for the worst instant.
func (r *Receiver) sinr(signals []Signal, g Group, from, to time.Duration, enough float64) float64 {
	from, to = g.FirstArrival+from, g.FirstArrival+to
	copies := r.window(g)
	powerW, alone := 0.0, true
	for i := range signals {
		if s := &signals[i]; !copies.holds(s) {
			alone = false
		} else if s.End >= to {
			powerW += s.PowerW
		}
	}
	if alone {
		return powerW / r.NoiseW
	}
	totalW, simultaneous := totalPowerW(signals, from, to, copies)
	if least := powerW / (r.NoiseW + totalW); simultaneous || least >= enough {
		return least
	}
	return powerW / (r.NoiseW + peakPowerW(signals, from, to, copies))
}

// Strongest is the copy whose header is read. It is nil if no copy has a header.
func (r *Receiver) Strongest(signals []Signal, g Group) *Signal {
	return r.strongest(signals, g, false)
}

// StrongestID is the copy whose ID field is read, which may be an acknowledgement.
func (r *Receiver) StrongestID(signals []Signal, g Group) *Signal {
	return r.strongest(signals, g, true)
}

func (r *Receiver) strongest(signals []Signal, g Group, idSuffices bool) *Signal {
	copies := r.window(g)
	var best *Signal
	for i := range signals {
		if s := &signals[i]; copies.holds(s) && (idSuffices || s.Slot != IDOnly) && s.beats(best) {
			best = s
		}
	}
	return best
}

func (s *Signal) beats(other *Signal) bool {
	return other == nil || s.PowerW > other.PowerW || s.PowerW == other.PowerW && s.Sender < other.Sender
}

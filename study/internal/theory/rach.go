package theory

// RACH gives the distribution of the first resolvable relay.
//
// The paper's sum alternates, and has no digit left at a hundred relays. This adds only
// positive terms: it follows how many slots hold one relay and how many several, as
// relays join one by one. Any set of that many relays is then as likely to be the resolved one.
type RACH struct {
	slots int
	// occupancy[several][single] is for len(resolved)-1 relays.
	occupancy [][]float64
	// resolved[relays] counts the slots that hold one relay.
	resolved []Counts
}

// NewRACH is for B slots.
func NewRACH(slots int) *RACH {
	return &RACH{slots: slots, occupancy: [][]float64{{1}}, resolved: []Counts{certain(0)}}
}

// FirstResolvable is p(j | K) for j from 0 to K. Relays count from 1 at the front,
// and j = 0 says that none is resolved.
func (r *RACH) FirstResolvable(relays int) []float64 {
	for len(r.resolved) <= relays {
		r.addRelay()
	}
	first := make([]float64, relays+1)
	for i, p := range r.resolved[relays].P {
		resolved := r.resolved[relays].First + i
		if resolved == 0 {
			first[0] = p
			continue
		}
		// p is the chance that none before j is resolved.
		for j := 1; j <= relays-resolved+1 && p > negligible*negligible; j++ {
			here := float64(resolved) / float64(relays-j+1)
			first[j] += p * here
			p *= 1 - here
		}
	}
	return first
}

func (r *RACH) addRelay() {
	relays, perSlot := len(r.resolved), 1/float64(r.slots)
	if several := len(r.occupancy); several <= min(relays/2, r.slots) {
		r.occupancy = append(r.occupancy, nil)
	}
	resolved := Counts{P: make([]float64, min(relays, r.slots)+1)}
	// Both indexes fall, so each state is read before anything moves into it.
	for several := len(r.occupancy) - 1; several >= 0; several-- {
		if len(r.occupancy[several]) <= min(relays-2*several, r.slots-several) {
			r.occupancy[several] = append(r.occupancy[several], 0)
		}
		row := r.occupancy[several]
		for single := len(row) - 1; single >= 0; single-- {
			p := row[single] * perSlot
			if p < negligible*negligible {
				row[single] = 0
				continue
			}
			row[single] = p * float64(several)
			resolved.P[single] += row[single]
			if empty := r.slots - several - single; empty > 0 {
				row[single+1] += p * float64(empty)
				resolved.P[single+1] += p * float64(empty)
			}
			if single > 0 {
				r.occupancy[several+1][single-1] += p * float64(single)
				resolved.P[single-1] += p * float64(single)
			}
		}
	}
	r.resolved = append(r.resolved, resolved.trimmed())
}

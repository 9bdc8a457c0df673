package theory

import "math"

// Merging Poisson counts whose means are this near keeps the mean, and the variance to 0.3 %.
const leastMergedMean, mergedDeviations = 50, 0.1

// Hop is what happens when the relays of the hop before it send.
type Hop struct {
	// Reached is the chance that the packet needs this hop, and Last that it ends here.
	Reached, Last float64
	// ContourM is the mean of x_H(0).
	ContourM float64
	// Senders is E[K] of the hop before, or 1 for the source.
	Senders float64
	// Relays is K, given that there is one, and Decoders is L. Both are within the strip.
	Relays, Decoders Counts
	// Retransmissions is E[n_r], and RepeatedFrames counts them once for each sender.
	Retransmissions, RepeatedFrames float64
	// Unresolved is the chance that no sender's RACH slot resolves.
	Unresolved float64
}

// step is what follows a given number of senders, at any hop.
type step struct {
	unresolved float64
	// relays and retransmissions are weighted by the chance that some slot resolves.
	relays          Counts
	retransmissions float64
	// fresh and late decode in the area that the senders cover first: in this hop, and in the next.
	fresh, late Counts
}

type recursion struct {
	*Setting
	fit   Fit
	rach  *RACH
	steps map[int]*step
	// late is L⁻ of the coming hop, and lateAhead its part ahead of the source.
	late, lateAhead Counts
}

func (s *Setting) hops(fit Fit) ([]Hop, error) {
	r := recursion{Setting: s, fit: fit, rach: NewRACH(s.Slots), steps: map[int]*step{}}
	hops := []Hop{r.firstHop()}
	// The paper's S, on the paths that have not arrived. It takes the hops' K as independent.
	sum, frames := certain(0), 0.0
	for {
		hop := &hops[len(hops)-1]
		baseM := s.RangeM + float64(len(hops)-1)*fit.Beta*s.RangeM
		for len(sum.P) > 0 && baseM+fit.PhiM*float64(sum.last()) >= s.DistanceM {
			sum.P = sum.P[:len(sum.P)-1]
		}
		underWay := sum.mass()
		if underWay < 1e-6 {
			hop.Last = hop.Reached
			return hops, nil
		}
		hop.Last = max(0, hop.Reached-underWay)
		if frames += hop.Senders; len(hops) == maxHops || frames > maxTransmissions {
			return nil, errTooFar
		}
		if hop.Relays.last() > maxRelays {
			return nil, errTooDense
		}
		sum = sum.plus(hop.Relays)
		next := r.nextHop(hop)
		next.Reached = min(hop.Reached, underWay)
		hops = append(hops, next)
	}
}

// firstHop has the source's own disc, of which the half ahead may relay.
func (r *recursion) firstHop() Hop {
	ahead, slept := r.AwakePerM2*r.segmentM2(0), 1-r.DutyCycle
	r.late, r.lateAhead = poisson(2*ahead*slept), poisson(ahead*slept)
	hop := Hop{Reached: 1, ContourM: r.RangeM, Senders: 1, Decoders: poisson(2 * ahead), Relays: certain(0)}
	if !r.direct() {
		hop.Relays, hop.Retransmissions, hop.RepeatedFrames = untilNotZero(ahead), emptyTries(ahead), emptyTries(ahead)
	}
	return hop
}

func (r *recursion) nextHop(before *Hop) Hop {
	hop := Hop{Senders: before.Relays.Mean()}
	hop.ContourM = before.ContourM + r.fit.ProgressM(hop.Senders, r.RangeM)
	var relays, fresh, late, unguided Counts
	for i, p := range before.Relays.P {
		senders := before.Relays.First + i
		next := r.step(senders)
		relays.add(p, next.relays)
		fresh.add(p, next.fresh)
		late.add(p, next.late)

		// The paper has no x_C for j = 0. By the relay rule, every decoder then relays.
		silent := chanceOfZero(next.fresh) * chanceOfZero(r.lateAhead)
		unguided.add(p*next.unresolved/(1-silent), next.fresh)
		retransmissions := p * (next.retransmissions + next.unresolved*silent/(1-silent))

		hop.Unresolved += p * next.unresolved
		hop.Retransmissions += retransmissions
		hop.RepeatedFrames += retransmissions * float64(senders)
	}
	relays.add(1, unguided.trimmed().plus(r.lateAhead).withoutZero())
	hop.Relays, hop.Decoders = relays.trimmed(), fresh.trimmed().plus(r.late)
	r.late = late.trimmed()
	r.lateAhead = r.late
	return hop
}

func chanceOfZero(c Counts) float64 {
	if c.First > 0 {
		return 0
	}
	return c.P[0]
}

func (r *recursion) step(senders int) *step {
	if known := r.steps[senders]; known != nil {
		return known
	}
	// The bound keeps a hop that will be refused from taking long.
	awake := func(areaM2 float64) float64 { return min(r.AwakePerM2*areaM2, 2*maxRelays) }
	progressM, slept := r.fit.ProgressM(float64(senders), r.RangeM), 1-r.DutyCycle
	first := r.rach.FirstResolvable(senders)
	freshM2 := progressM * r.StripWidthM // A_D
	next := &step{unresolved: first[0], fresh: poisson(awake(freshM2)), late: poisson(awake(slept * freshM2))}
	// Among hundreds of relays, neighbouring j give nearly the same Poisson count. Those are drawn as one.
	var weight, sum, least float64
	draw := func() {
		if weight > 0 {
			next.relays.add(weight, untilNotZero(sum/weight))
		}
	}
	for j := 1; j <= senders && first[j] > negligible; j++ {
		behindM2 := r.capM2(r.setbackM(j))                     // A_R⁻
		aheadM2 := r.capM2(r.setbackM(j)+progressM) - behindM2 // A_R
		mean := awake(aheadM2 + slept*behindM2)
		if mean < leastMergedMean || mean > least+mergedDeviations*math.Sqrt(least) {
			draw()
			weight, sum, least = 0, 0, mean
		}
		weight, sum = weight+first[j], sum+first[j]*mean
		next.retransmissions += first[j] * emptyTries(mean)
	}
	draw()
	next.relays = next.relays.trimmed()
	r.steps[senders] = next
	return next
}

package theory

import "math"

// Contention holds the means of one GeRaF hop.
type Contention struct {
	EmptyCycles float64 // η
	EmptySlots  float64 // m_e
	// ContestedSlots is m_n: the first slot with a CTS, and those that resolve its collision.
	ContestedSlots float64
	Forward        float64 // ξ
	ProgressM      float64
	// Answers counts the CTS frames. Requests and Replies count how often an RTS,
	// and a CONTINUE or COLLISION, is read.
	Answers, Requests, Replies float64
}

func (c *Contention) add(weight float64, other Contention) {
	c.EmptyCycles += weight * other.EmptyCycles
	c.EmptySlots += weight * other.EmptySlots
	c.ContestedSlots += weight * other.ContestedSlots
	c.Forward += weight * other.Forward
	c.ProgressM += weight * other.ProgressM
	c.Answers += weight * other.Answers
	c.Requests += weight * other.Requests
	c.Replies += weight * other.Replies
}

// split is what follows a collision until one node answers alone.
type split struct{ slots, answers, replies float64 }

// splits holds a split for each number of colliders.
type splits []split

// of solves v_k = a_k + (P_0 + P_k)·v_k + Σ P_m·v_m, where m of the k nodes answer again.
func (s *splits) of(colliders int) split {
	for k := len(*s); k <= colliders; k++ {
		if k < 2 {
			*s = append(*s, split{})
			continue
		}
		nodes := float64(k)
		nobody := math.Exp2(-nodes)
		chance := nodes * nobody // of one answer
		sum := split{slots: 1, answers: nodes / 2, replies: nodes * (1 - chance)}
		for m := 2; m < k; m++ {
			chance *= float64(k-m+1) / float64(m)
			sum.slots += chance * (*s)[m].slots
			sum.answers += chance * (*s)[m].answers
			sum.replies += chance * (*s)[m].replies
		}
		moves := 1 - 2*nobody
		*s = append(*s, split{sum.slots / moves, sum.answers / moves, sum.replies / moves})
	}
	return (*s)[colliders]
}

// neighbours is ερπd_m².
func (s *Setting) neighbours() float64 { return s.AwakePerM2 * math.Pi * s.RangeM * s.RangeM }

// contention is for a hop with so many awake nodes, on average, that are nearer to the sink.
// It leaves ProgressM unset.
func (s *Setting) contention(candidates float64, known *splits) Contention {
	regions := float64(s.Regions)
	perRegion := candidates / regions
	c := Contention{
		EmptyCycles:    emptyTries(candidates),
		EmptySlots:     max(0, emptyTries(perRegion)-regions*emptyTries(candidates)),
		ContestedSlots: 1,
		Forward:        candidates / s.neighbours(),
	}
	first := untilNotZero(perRegion)
	// Those of later regions read each CONTINUE before the first CTS, and a first COLLISION.
	later := perRegion * (regions - 1 - c.EmptySlots)
	for i, p := range first.P {
		colliders := first.First + i
		after := known.of(colliders)
		c.ContestedSlots += p * after.slots
		c.Answers += p * (float64(colliders) + after.answers)
		if colliders > 1 {
			c.Replies += p * (float64(colliders) + later + after.replies)
		}
	}
	c.Replies += c.EmptySlots*(first.Mean()+perRegion*(regions-1)) - perRegion*s.squaredEmptySlots(c, perRegion)
	c.Requests = (1 + c.EmptyCycles) * s.neighbours()
	return c
}

// squaredEmptySlots is E[m_e²] of the geometric distribution cut off at N_p.
func (s *Setting) squaredEmptySlots(c Contention, perRegion float64) float64 {
	regions, uncut := float64(s.Regions), emptyTries(perRegion)
	return uncut*(1+uncut) - regions*regions*c.EmptyCycles*(1+c.EmptyCycles) + c.EmptySlots*c.EmptySlots
}

// winnerWithin is the chance that the relay lies in the given share of the forward area
// that is nearest to the sink. Within the first region that has nodes, any is as likely to win.
func (s *Setting) winnerWithin(share, candidates float64) float64 {
	perRegion := candidates / float64(s.Regions)
	before, within := math.Modf(share * float64(s.Regions))
	return (math.Expm1(-before*perRegion) + math.Exp(-before*perRegion)*math.Expm1(-perRegion)*within) / math.Expm1(-candidates)
}

// lensM2 is the area within range of a sender, remainingM from the sink, that is progressM nearer to it or more.
func (s *Setting) lensM2(remainingM, progressM float64) float64 {
	r, d, around := s.RangeM, remainingM, remainingM-progressM
	if progressM >= r {
		return 0
	}
	toChord := (r*r + progressM*(d+around)) / (2 * d)
	halfChord := math.Sqrt(max(0, r*r-toChord*toChord))
	return r*r*math.Atan2(halfChord, toChord) + around*around*math.Atan2(halfChord, d-toChord) - d*halfChord
}

package omrcore

import "math"

// Eagerness is how readily nodes relay. Every 8 steps multiply it by 1.6, and 255 is the most.
type Eagerness uint8

const (
	greatestRise  = 1.6 // in one hop
	stepsPerRise  = 8
	unitEagerness = 224 // stands for 1, so that 255 is 6.2
	// firstEagerness is 0.70.
	firstEagerness Eagerness = 218

	wantedRelays = 8
	// A full correction would overshoot, as the count is rough and more senders also reach more nodes.
	steeringGain = 0.4
	// So many times the wanted senders show that the packet has entered a hot spot.
	hotSpotCrowd = 3
	// crowdDamping cuts a crowd down at once, and leaves no trace in the eagerness.
	crowdDamping = 0.8
	// helpShare is the chance to help at an eagerness of 1, before retransmissions double it.
	helpShare = 0.125
	// Nobody helps this many senders.
	mostHelped = 32
	// patientRounds lets the packet go two hops on, and recover from a hop of few relays.
	patientRounds = 2
)

// LeastAdaptiveSlots is the fewest RACH slots that tell a crowd of senders from a few.
const LeastAdaptiveSlots = 4

func (e Eagerness) value() float64 {
	return math.Pow(greatestRise, float64(int(e)-unitEagerness)/stepsPerRise)
}

// estimateSenders is the number that leaves, on average, as many slots empty. A full RACH counts as half an empty slot.
func estimateSenders(occupied, slots int) float64 {
	empty := max(float64(slots-occupied), 0.5)
	return max(1, math.Log(empty/float64(slots))/math.Log1p(-1/float64(slots)))
}

func (c *Config) sendersOf(event *Event) float64 {
	return estimateSenders(event.OccupiedSlots, c.RACHSlots)
}

// wantedSenders is fewer than wantedRelays where the RACH could not count that many.
func (c *Config) wantedSenders() float64 { return float64(min(wantedRelays, c.RACHSlots)) }

// steer gives the next hop's steering, with the frontier still unmoved.
func (c *Config) steer(read Steering, senders float64) Steering {
	if senders > hotSpotCrowd*c.wantedSenders() {
		read.Eagerness = min(read.Eagerness, unitEagerness)
	}
	rises := min(1, steeringGain*math.Log(c.wantedSenders()/senders)/math.Log(greatestRise))
	eagerness := float64(read.Eagerness) + math.Round(rises*stepsPerRise)
	return Steering{Frontier: read.Frontier, Eagerness: Eagerness(min(max(eagerness, 0), math.MaxUint8))}
}

// relayChance favours the edge of coverage, where the margin is 1 and a relay gains most ground.
// An eagerness below 1 thins the edge, and one above 1 deepens it.
func (c *Config) relayChance(eagerness Eagerness, retransmission int, margin, senders float64) float64 {
	crowding := senders / c.wantedSenders()
	e, damping := eagerness.value(), 1.0
	if crowding < 1 {
		e /= math.Sqrt(crowding) // few senders reach few nodes
	} else {
		// A crowd reaches further than it can hear an answer from, so nearer nodes count as its edge too.
		margin /= math.Sqrt(crowding)
		damping = math.Pow(crowding, -crowdDamping)
	}
	edge := min(1, max(e, 1)/margin)
	return damping * min(1, math.Ldexp(min(e, 1)*edge*edge, retransmission))
}

// helpChance is small in a dense field, where a retransmission is mostly a false alarm.
func (c *Config) helpChance(eagerness Eagerness, retransmission int, senders float64) float64 {
	e, crowd := eagerness.value(), min(mostHelped, estimateSenders(c.RACHSlots, c.RACHSlots))
	return min(1, math.Ldexp(helpShare*e*e, retransmission)) * (1 - senders/crowd)
}

// patience is the number of further rounds that a relay listens before its first retransmission. Where
// many send at a low eagerness the field is dense, and silence mostly means that the next relays were few and far.
func patience(eagerness Eagerness, senders float64) int {
	if senders > 2*eagerness.value() {
		return patientRounds
	}
	return 0
}

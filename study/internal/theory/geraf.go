package theory

const (
	// cellsPerRange is the resolution at which the distance to the sink is followed.
	cellsPerRange = 50
)

// GeRaF is the closed forms for one packet.
type GeRaF struct {
	HopCount, Attempts, ControlFrames float64
	// Contention is the mean of the hops that choose a relay, which are all but the last.
	Contention Contention
	// Printed is the paper's formulas, which have no data frame, and WithData adds it.
	// Protocol counts each frame and guard of the protocol.
	Printed, WithData, Protocol Cost
}

// Frames counts what the paper's table charges GeRaF for: frames sent, and frames read or listened for.
type Frames struct{ ControlSent, ControlHeard, DataSent, DataHeard float64 }

// GeRaFEnergyJ prices frames.
func (s *Setting) GeRaFEnergyJ(f Frames) float64 {
	return s.TransmitW*(f.ControlSent*s.ControlS+f.DataSent*s.DataS) + s.HearingW()*(f.ControlHeard*s.ControlS+f.DataHeard*s.DataS)
}

// GeRaF evaluates the closed forms along the path.
func (s *Setting) GeRaF() (*GeRaF, error) {
	if err := s.checkReach(s.AwakePerM2*s.lensM2(s.RangeM, 0), reachKeys); err != nil {
		return nil, err
	}
	if s.DistanceM > maxHops*s.RangeM {
		return nil, errTooFar
	}
	if !s.direct() && s.neighbours()/2/float64(s.Regions) > maxPerRegion {
		return nil, errTooManyContenders
	}
	relays, sum := s.relayingHops()
	slots := sum.EmptyCycles*float64(s.Regions) + sum.EmptySlots + sum.ContestedSlots + 1
	g := &GeRaF{HopCount: relays + 1, Attempts: relays + 1 + sum.EmptyCycles, Contention: Contention{ContestedSlots: 1}}
	if relays > 0 {
		g.Contention = Contention{}
		g.Contention.add(1/relays, sum)
	}

	// The sender opens each slot with a frame, and listens through it. Each hop ends with data and its ACK.
	g.ControlFrames = slots + sum.Answers + 1 + g.HopCount
	g.Protocol.EnergyJ = s.GeRaFEnergyJ(Frames{
		ControlSent:  g.ControlFrames,
		ControlHeard: slots + sum.Requests + s.neighbours() + 1 + sum.Replies + g.HopCount,
		DataSent:     g.HopCount,
		DataHeard:    g.HopCount,
	})
	// The wait after an empty cycle is one turn on average. The last ACK comes after delivery.
	turns := 2*slots + sum.EmptyCycles + relays
	g.Protocol.DelayS = g.Attempts*s.SenseS + turns*(s.ControlS+s.GuardS) + g.HopCount*s.DataS + relays*s.GuardS

	hop := s.printedHop(g.Contention)
	g.Printed = Cost{g.HopCount * hop.EnergyJ, g.HopCount * hop.DelayS}
	g.WithData = Cost{g.Printed.EnergyJ + s.GeRaFEnergyJ(Frames{DataSent: g.HopCount, DataHeard: g.HopCount}), g.Printed.DelayS + g.HopCount*s.DataS}
	return g, nil
}

// printedHop is the paper's energy in transmitting and in receiving, and its time for a hop.
func (s *Setting) printedHop(c Contention) Cost {
	emptyCycleSlots, resolving := c.EmptyCycles*float64(s.Regions), c.ContestedSlots-1
	listeners := (1 + 2*c.EmptySlots*c.Forward) * s.neighbours()
	frames := c.EmptySlots + 5 + emptyCycleSlots + c.Forward*s.neighbours()/float64(s.Regions) + 3*resolving
	tones := listeners + 1 + c.EmptySlots + emptyCycleSlots + 2*resolving
	receptions := listeners + 2 + c.EmptySlots + emptyCycleSlots + 3*resolving
	return Cost{
		EnergyJ: s.ControlS * (s.TransmitW*frames + s.BusyToneW*tones + s.ReceiveW*receptions),
		DelayS:  2 * (emptyCycleSlots + c.EmptySlots + c.ContestedSlots) * s.ControlS,
	}
}

// relayingHops gives the mean number of hops until the sink is in range, and the sum of
// their contentions. It follows the distance that remains, as each hop meets new nodes.
func (s *Setting) relayingHops() (hops float64, sum Contention) {
	if s.direct() {
		return 0, sum
	}
	// The source is at the middle of the last cell, and the sink's range ends where the first begins.
	cells := int((s.DistanceM-s.RangeM)/s.RangeM*cellsPerRange) + 2
	cellM := (s.DistanceM - s.RangeM) / (float64(cells) - 0.5)
	arrivals, known := make([]float64, cells), splits{}
	arrivals[cells-1] = 1
	for cell := cells - 1; cell >= 0; cell-- {
		remainingM := s.RangeM + (float64(cell)+0.5)*cellM
		lensM2 := s.lensM2(remainingM, 0)
		candidates := s.AwakePerM2 * lensM2
		atLeast := func(progressM float64) float64 {
			return s.winnerWithin(min(1, s.lensM2(remainingM, progressM)/lensM2), candidates)
		}
		c := s.contention(candidates, &known)
		beyond := atLeast(cellM / 2)
		visits := arrivals[cell] / beyond // a hop may end in the cell that it began in
		for back := 1; back <= cell && beyond > 0; back++ {
			further := atLeast((float64(back) + 0.5) * cellM)
			arrivals[cell-back] += visits * (beyond - further)
			beyond = further
		}
		for step := range cellsPerRange {
			c.ProgressM += atLeast((float64(step)+0.5)*s.RangeM/cellsPerRange) * s.RangeM / cellsPerRange
		}
		hops += visits
		sum.add(visits, c)
	}
	return hops, sum
}

package theory

// OMR is the analysis of one packet.
type OMR struct {
	// Fit is zero if the source reaches the sink by itself.
	Fit  Fit
	Hops []Hop

	// Means, named as in a simulation's result.
	HopCount, Rounds, Transmissions, Retransmissions, Relays float64
	Decoders                                                 float64
	// Printed charges one T_p for a retransmission, and no guards. Protocol has the same
	// energy, and the delay that the protocol's timers give.
	Printed, Protocol Cost
}

// OMR runs the fit and the recursion.
func (s *Setting) OMR() (*OMR, error) {
	candidates := s.AwakePerM2 * s.segmentM2(0)
	if err := s.checkReach(candidates, "omr.strip_width_m, "+reachKeys); err != nil {
		return nil, err
	}
	if candidates > maxRelays {
		return nil, errTooDense
	}
	if s.direct() {
		return s.OMRWith(Fit{})
	}
	fit, err := s.fit()
	if err != nil {
		return nil, err
	}
	return s.OMRWith(fit)
}

// OMRWith runs the recursion on a given law of progress.
func (s *Setting) OMRWith(fit Fit) (*OMR, error) {
	hops, err := s.hops(fit)
	if err != nil {
		return nil, err
	}
	o := &OMR{Fit: fit, Hops: hops}
	repeatedRounds := 0.0
	for _, hop := range hops {
		// The sink never sleeps, so the last hop needs no second try.
		onward := hop.Reached - hop.Last
		o.HopCount += hop.Reached
		o.Relays += onward * hop.Relays.Mean()
		o.Decoders += hop.Reached * hop.Decoders.Mean()
		o.Retransmissions += onward * hop.RepeatedFrames
		repeatedRounds += onward * hop.Retransmissions
		senders := hop.Reached * hop.Senders
		o.Printed.EnergyJ += s.OMREnergyJ(senders, onward*hop.Retransmissions*hop.Senders, hop.Reached*hop.Decoders.Mean())
	}
	o.Transmissions = 1 + o.Relays + o.Retransmissions
	o.Rounds = o.HopCount + 2*repeatedRounds
	o.Printed.DelayS = s.FrameS * (o.HopCount + repeatedRounds)
	o.Protocol = Cost{o.Printed.EnergyJ, s.SenseS + s.RoundsS(o.Rounds)}
	return o, nil
}

// RoundsS is the time from the start of the first round's frame to the end of the last one's.
func (s *Setting) RoundsS(rounds float64) float64 { return rounds*(s.FrameS+s.GuardS) - s.GuardS }

// OMREnergyJ is the paper's E_i, for so many first transmissions, retransmissions and decoders.
func (s *Setting) OMREnergyJ(senders, repeatedFrames, decoders float64) float64 {
	return decoders*s.HearingW()*s.FrameS +
		(senders+repeatedFrames)*(s.TransmitW*s.FrameS+s.ReceiveW*s.IDEndS) +
		senders*s.BusyToneW*s.IDEndS
}

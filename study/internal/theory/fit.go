package theory

import (
	"errors"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"omrsim/internal/stream"
)

const (
	// fitSeed is beyond every scenario's seed, so the fit shares no draw with a simulation.
	fitSeed    = 1 << 63
	fitSamples = 6000
	// fitGains bounds the gains that the fit evaluates, and so its time.
	fitGains = 4e6
	// A path ends after so many draws without a relay, as its senders may cover nothing new.
	mostEmptyDraws = 20
	// A path is followed for so many hops, whatever the distance.
	leastFitHops, mostFitHops = 3, 50
)

// Fit is the paper's linear law: a hop moves the contour by φ·K + β·x_H1(0).
type Fit struct {
	PhiM, Beta float64
	// ResidualM is the standard deviation of a hop's progress about the line.
	ResidualM float64
	Samples   int
}

// ProgressM is the law's progress for a number of relays.
func (f Fit) ProgressM(relays, rangeM float64) float64 { return f.PhiM*relays + f.Beta*rangeM }

// sampler draws relay sets by the paper's assumptions, and finds their exact contours.
// It knows no frames, timers or lasting nodes.
type sampler struct {
	*Setting
	draws             stream.Stream
	gains             float64
	relays, progressM []float64
}

func (s *Setting) fit() (Fit, error) {
	f := sampler{Setting: s, draws: stream.Trial(fitSeed, 0)}
	for len(f.relays) < fitSamples && f.gains < fitGains {
		if err := f.followPath(); err != nil {
			return Fit{}, err
		}
	}
	interceptM, phiM := stat.LinearRegression(f.relays, f.progressM, nil, false)
	if !(phiM > 0) { // also if every hop had one relay
		interceptM, phiM = stat.Mean(f.progressM, nil), 0
	}
	if !(interceptM+phiM > 0) { // also without samples
		return Fit{}, errors.New("the fit gives a single relay no progress, so the paper's linear law does not apply: " +
			"bring omr.strip_width_m and radio.path_loss_exponent nearer to their defaults")
	}
	residualsM := make([]float64, len(f.relays))
	for i, relays := range f.relays {
		residualsM[i] = f.progressM[i] - phiM*relays
	}
	return Fit{phiM, interceptM / s.RangeM, stat.StdDev(residualsM, nil), len(f.relays)}, nil
}

func (f *sampler) followPath() error {
	var earlier []Point
	senders, tipM, lastTipM, decisionM := []Point{{}}, f.RangeM, 0.0, 0.0
	for hop := 1; hop <= mostFitHops && (hop <= leastFitHops || tipM < f.DistanceM); hop++ {
		var relays []Point
		for draws := 0; len(relays) == 0; draws++ {
			if draws == mostEmptyDraws || f.gains >= fitGains && len(f.relays) >= leastFitHops {
				return nil
			}
			var err error
			if relays, err = f.drawRelays(senders, earlier, decisionM); err != nil {
				return err
			}
		}
		nextTipM := f.ContourM(relays, 0)
		f.gains += contourSteps * float64(len(relays))
		f.relays, f.progressM = append(f.relays, float64(len(relays))), append(f.progressM, nextTipM-tipM)
		decisionM = f.firstResolvedM(relays, lastTipM)
		earlier, senders, lastTipM, tipM = senders, relays, tipM, nextTipM
	}
	return nil
}

// drawRelays gives the awake nodes ahead of decisionM that the senders cover, from the
// front. Of those that the earlier senders covered, only the ones that slept are left.
func (f *sampler) drawRelays(senders, earlier []Point, decisionM float64) ([]Point, error) {
	var relays []Point
	_, x := f.bounds(senders)
	f.gains += float64(2 + len(senders))
	for {
		if x -= f.draws.Exponential() / (f.AwakePerM2 * f.StripWidthM); x <= decisionM {
			return relays, nil
		}
		node := Point{x, (f.draws.Float64() - 0.5) * f.StripWidthM}
		f.gains += float64(1 + len(senders))
		if f.covers(senders, node) && (f.draws.Float64() >= f.DutyCycle || !f.covers(earlier, node)) {
			relays = append(relays, node)
		}
		if len(relays) > maxRelays {
			return nil, errTooDense
		}
		if f.gains > 1.5*fitGains {
			return nil, errors.New("the strip holds too many nodes for the fit: lower omr.strip_width_m or field.density_per_km2")
		}
	}
}

func (f *sampler) firstResolvedM(relays []Point, ifNoneM float64) float64 {
	slots, users := make([]int, len(relays)), map[int]int{}
	for i := range slots {
		slots[i] = rand.New(&f.draws).IntN(f.Slots)
		users[slots[i]]++
	}
	for i, slot := range slots {
		if users[slot] == 1 {
			return relays[i].X
		}
	}
	return ifNoneM
}

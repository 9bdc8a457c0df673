package analysis

import (
	"math"

	"omrsim/study/internal/theory"
)

type omrDetails struct {
	// Fit is null if the source reaches the sink by itself.
	Fit      *fit    `json:"fit"`
	Decoders float64 `json:"decoders"`
	Hops     []hop   `json:"hops"`
}

type fit struct {
	PhiM      float64 `json:"phi_m"`
	Beta      float64 `json:"beta"`
	ResidualM float64 `json:"residual_m"`
	Samples   int     `json:"samples"`
}

type hop struct {
	Hop             int          `json:"hop"`
	Reached         float64      `json:"reached"`
	Last            float64      `json:"last"`
	ContourM        float64      `json:"contour_m"`
	Retransmissions float64      `json:"retransmissions"`
	Unresolved      float64      `json:"unresolved"`
	Relays          distribution `json:"relays"`
	Decoders        distribution `json:"decoders"`
}

type distribution struct {
	Mean    float64   `json:"mean"`
	First   int       `json:"first"`
	Chances []float64 `json:"chances"`
}

// newDistribution rounds to nine decimals and drops the tails that become 0, or a long
// path's JSON would be mostly digits without meaning.
func newDistribution(counts theory.Counts) distribution {
	d := distribution{Mean: counts.Mean(), First: counts.First}
	kept := 0
	for _, p := range counts.P {
		p = math.Round(p*1e9) / 1e9
		if p == 0 && kept == 0 {
			d.First++
			continue
		}
		if d.Chances = append(d.Chances, p); p > 0 {
			kept = len(d.Chances)
		}
	}
	d.Chances = d.Chances[:kept]
	return d
}

func (p *Prediction) predictOMR(setting *theory.Setting) error {
	omr, err := setting.OMR()
	if err != nil {
		return err
	}
	p.Warnings = append(p.Warnings, omrWarnings(p.scenario, setting, omr)...)

	p.metrics = newMetrics(newCost(omr.Protocol, setting))
	p.metrics.Hops, p.metrics.Rounds = mean(omr.HopCount), mean(omr.Rounds)
	p.metrics.Transmissions, p.metrics.Retransmissions = mean(omr.Transmissions), mean(omr.Retransmissions)
	p.details.AsPrinted = newCost(omr.Printed, setting)
	p.details.OMR = &omrDetails{Decoders: omr.Decoders}
	if len(omr.Hops) > 1 {
		p.metrics.RelaysPerHop = mean(omr.Relays / (omr.HopCount - 1))
		p.details.OMR.Fit = new(fit(omr.Fit))
	}
	for i, h := range omr.Hops {
		p.details.OMR.Hops = append(p.details.OMR.Hops, hop{
			i + 1, h.Reached, h.Last, h.ContourM, h.Retransmissions, h.Unresolved,
			newDistribution(h.Relays), newDistribution(h.Decoders),
		})
	}
	return nil
}

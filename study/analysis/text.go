package analysis

import (
	"fmt"
	"strings"

	"omrsim/bridge/schema"
)

const (
	// Hops that few packets need, or that repeat the ones before, would only lengthen the table.
	leastReached = 0.005
	mostRows     = 40
)

type page struct{ strings.Builder }

func (p *page) printf(format string, values ...any) { _, _ = fmt.Fprintf(p, format, values...) }

func (p *page) row(label, format string, values ...any) {
	p.printf("%-22s%s\n", label, fmt.Sprintf(format, values...))
}

func (p *page) cost(label string, c cost) {
	p.row(label, "%s ms, %s mJ", digits(c.DelayS*1e3), digits(c.EnergyJ*1e3))
}

// digits gives four, without an exponent for large figures.
func digits(x float64) string {
	if x >= 1000 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.4g", x)
}

// Text is a short table without the warnings. Its layout may change; programs should read the JSON.
func (p *Prediction) Text() string {
	var out page
	m := p.metrics
	out.row("analysis of", "%s over %g m; one link reaches %s m", p.scenario.GetProtocol(), p.scenario.Field.GetDistanceM(), digits(p.details.RangeM))
	for _, metric := range []struct {
		label   string
		summary *schema.Summary
		scale   float64
		unit    string
	}{
		{"hops", m.Hops, 1, ""},
		{"rounds", m.Rounds, 1, ""},
		{"delay", m.DelayS, 1e3, " ms"},
		{"energy", m.EnergyJ, 1e3, " mJ, in the paper's terms only"},
		{"transmissions", m.Transmissions, 1, ""},
		{"retransmissions", m.Retransmissions, 1, ""},
		{"control frames", m.ControlFrames, 1, ""},
		{"relays per hop", m.RelaysPerHop, 1, ""},
		{"EDP", m.EdpJs, 1e3, " mJ·s"},
		{"C_e2e", m.CE2EJsPerBit, 1e6, " µJ·s/bit"},
	} {
		if metric.summary.Mean != nil {
			out.row(metric.label, "%s%s", digits(metric.summary.GetMean()*metric.scale), metric.unit)
		}
	}
	out.cost("formulas as printed", p.details.AsPrinted)
	if omr := p.details.OMR; omr != nil && omr.Fit != nil {
		out.hops(omr)
	}
	if geraf := p.details.GeRaF; geraf != nil {
		out.contention(geraf)
	}
	return out.String()
}

func (p *page) contention(geraf *gerafDetails) {
	p.cost("  with the data frame", geraf.WithDataFrame)
	p.row("frames", "control %s ms, data %s ms", digits(geraf.ControlFrameS*1e3), digits(geraf.DataFrameS*1e3))
	if hop := geraf.Hop; hop != nil {
		p.row("progress of a hop", "%s m", digits(hop.ProgressM))
		p.row("empty cycles η", "%s", digits(hop.EmptyCycles))
		p.row("empty slots m_e", "%s", digits(hop.EmptySlots))
		p.row("contested slots m_n", "%s", digits(hop.ContestedSlots))
	}
}

func (p *page) hops(omr *omrDetails) {
	p.row("progress of a hop", "φ·K + β·range, with φ = %.3g m and β = %.3g", omr.Fit.PhiM, omr.Fit.Beta)
	p.printf("\nhop  packets  contour  relays  decoders  retransmissions\n")
	for i, h := range omr.Hops {
		if h.Reached < leastReached {
			break
		}
		if i == mostRows {
			p.printf("The JSON has the other hops.\n")
			break
		}
		p.printf("%3d  %5.1f %%  %5.0f m  %6.2f  %8.2f  %15.4f\n", h.Hop, 100*h.Reached, h.ContourM, h.Relays.Mean, h.Decoders.Mean, h.Retransmissions)
	}
}

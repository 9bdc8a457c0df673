package evaluation

import (
	"context"
	"slices"
	"strings"

	"omrsim/study/analysis"
	"omrsim/study/internal/page"
	"omrsim/study/paper/internal/measure"
)

// limits leaves the paper's range in one direction at a time: up to the bound of a warning, and past it.
func limits(lab *measure.Lab) writer {
	omr := wantDepartures(lab, "omr",
		"field.density_per_km2=1200", "radio.duty_cycle=1 field.density_per_km2=500",
		"field.density_per_km2=700", "field.density_per_km2=500", "radio.tx_power_dbm=21",
		"field.density_per_km2=2000", "field.density_per_km2=3000", "omr.rach_slots=12", "omr.rach_slots=6", "radio.tx_power_dbm=33",
		"omr.strip_width_m=100", "omr.strip_width_m=150", "omr.strip_width_m=275", "omr.strip_width_m=600",
		"field.distance_m=400", "field.distance_m=150",
		"radio.id_threshold_db=-1", "radio.id_threshold_db=5", "radio.detection=fading")
	geraf := wantDepartures(lab, "geraf",
		"field.density_per_km2=1200", "field.density_per_km2=750", "field.density_per_km2=400",
		"radio.duty_cycle=1 field.density_per_km2=300", "geraf.regions=1", "geraf.regions=2", "geraf.regions=16", "radio.detection=fading")

	return func(context.Context) (Chapter, error) {
		frames := func(name string, count func(*measure.Packet) int) comparison {
			return comparison{
				name: name, predicted: func(p prediction) float64 { return p.frames },
				simulated: measure.IfDelivered(func(p *measure.Packet) float64 { return float64(count(p)) }),
			}
		}
		omrTable, err := omr.table("OMR with",
			frames("data frames", func(p *measure.Packet) int { return p.Transmissions }),
			comparison{name: "decoders", predicted: func(p prediction) float64 { return p.decoders }, simulated: stripDecoders})
		if err != nil {
			return Chapter{}, err
		}
		gerafTable, err := geraf.table("GeRaF with", frames("control frames", func(p *measure.Packet) int { return p.ControlFrames }))
		return Chapter{
			Heading: "Where the analysis stops",
			Text: "Each row changes the reference scenario, in which both protocols send at 24 dBm. The figures are the analysis's errors in per cent, " +
				"for delivered packets. Where it warns, “omr model” with that change names the approximation that no longer holds.",
			Tables: []page.Table{omrTable, gerafTable},
		}, err
	}
}

// departures are runs outside the paper's range, each with its changes.
type departures struct {
	changes []string
	runs    []*measure.Run
}

func wantDepartures(lab *measure.Lab, protocol string, changes ...string) departures {
	return departures{changes, each(changes, func(change string) *measure.Run {
		return lab.Want(someTrials/2, append(strings.Fields(change), set("protocol", protocol))...)
	})}
}

func (d departures) table(title string, parts ...comparison) (page.Table, error) {
	columns := slices.Concat(compared, parts)
	table := page.Table{Head: slices.Concat(
		[]string{title, "warns", "delivered (%)"}, each(columns, func(c comparison) string { return c.name }))}
	predictions, err := predictAll(d.runs)
	if err != nil {
		return table, err
	}
	for i, run := range d.runs {
		model, err := analysis.Predict(run.Plan.Model())
		if err != nil {
			return table, err
		}
		warns := "no"
		if len(model.Warnings) > 0 {
			warns = "yes"
		}
		row := []string{d.changes[i], warns, plusMinus(delivery("", run, bounds{}).Interval)}
		for _, c := range columns {
			row = append(row, plusMinus(sampled(c.miss(predictions[i], run))))
		}
		table.Rows = append(table.Rows, row)
	}
	return table, nil
}

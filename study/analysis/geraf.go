package analysis

import "omrsim/study/internal/theory"

type gerafDetails struct {
	ControlFrameS float64 `json:"control_frame_s"`
	DataFrameS    float64 `json:"data_frame_s"`
	WithDataFrame cost    `json:"with_data_frame"`
	// Hop is null if the source reaches the sink by itself.
	Hop *contention `json:"hop"`
}

type contention struct {
	ProgressM      float64 `json:"progress_m"`
	ForwardShare   float64 `json:"forward_share"`
	EmptyCycles    float64 `json:"empty_cycles"`
	EmptySlots     float64 `json:"empty_slots"`
	ContestedSlots float64 `json:"contested_slots"`
	CTSFrames      float64 `json:"cts_frames"`
}

func (p *Prediction) predictGeRaF(setting *theory.Setting) error {
	geraf, err := setting.GeRaF()
	if err != nil {
		return err
	}
	p.metrics = newMetrics(newCost(geraf.Protocol, setting))
	p.metrics.Hops, p.metrics.Transmissions = mean(geraf.HopCount), mean(geraf.HopCount)
	p.metrics.Rounds, p.metrics.ControlFrames = mean(geraf.Attempts), mean(geraf.ControlFrames)
	p.details.AsPrinted = newCost(geraf.Printed, setting)
	p.details.GeRaF = &gerafDetails{setting.ControlS, setting.DataS, newCost(geraf.WithData, setting), nil}
	if c := geraf.Contention; geraf.HopCount > 1 {
		p.metrics.RelaysPerHop = mean(1)
		p.details.GeRaF.Hop = &contention{c.ProgressM, c.Forward, c.EmptyCycles, c.EmptySlots, c.ContestedSlots, c.Answers}
		p.Warnings = append(p.Warnings, gerafWarnings(p.scenario, setting, geraf)...)
	}
	return nil
}

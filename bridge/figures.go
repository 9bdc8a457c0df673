package bridge

import (
	"math"

	"omrsim/bridge/schema"
	"omrsim/internal/estimate"
)

type metric int

const (
	deliveryMetric metric = iota
	roundsMetric
	hopsMetric
	transmissionsMetric
	delayMetric
	delaySpreadMetric
	totalTransmissionsMetric
	energyMetric
	retransmissionsMetric
	falseAlarmsMetric
	relaysPerHopMetric
	edpMetric
	costMetric
	controlFramesMetric
	metricCount
)

// figures sums up packets.
type figures struct {
	sent, delivered uint64
	losses          [CauseUnknownSink + 1]uint64
	samples         [metricCount]estimate.Sample

	broadcasts, advertisements floodFigures
}

type floodFigures struct {
	count                         uint64
	reach, transmissions, energyJ estimate.Sample
}

func (f *floodFigures) observe(report *PacketReport, nodes int) {
	f.count++
	f.reach.Observe(float64(report.Receivers) / float64(max(nodes-1, 1)))
	f.transmissions.Observe(float64(report.TotalTransmissions))
	f.energyJ.Observe(report.EnergyJ)
}

func (f *floodFigures) addTrial(trial *floodFigures) {
	f.count += trial.count
	f.reach.AddTrial(&trial.reach)
	f.transmissions.AddTrial(&trial.transmissions)
	f.energyJ.AddTrial(&trial.energyJ)
}

func (f *floodFigures) result() *schema.Floods {
	if f.count == 0 {
		return nil
	}
	return &schema.Floods{
		Count: new(f.count), Reach: summarise(&f.reach), TotalTransmissions: summarise(&f.transmissions), EnergyJ: summarise(&f.energyJ),
	}
}

func (f *figures) observe(p *packet) {
	report := p.fullReport()
	observe := func(m metric, value float64) { f.samples[m].Observe(value) }
	observe(totalTransmissionsMetric, float64(report.TotalTransmissions))
	observe(energyMetric, report.EnergyJ)
	observe(retransmissionsMetric, float64(report.Retransmissions))
	observe(falseAlarmsMetric, float64(report.FalseAlarms))
	observe(controlFramesMetric, float64(report.ControlFrames))
	if !report.Delivered {
		f.losses[p.cause()]++
		observe(deliveryMetric, 0)
		return
	}
	f.delivered++
	observe(deliveryMetric, 1)
	observe(roundsMetric, float64(report.Rounds))
	observe(hopsMetric, float64(report.Hops))
	observe(transmissionsMetric, float64(report.Transmissions))
	observe(delayMetric, report.Delay.Seconds())
	observe(delaySpreadMetric, report.DelaySpread.Seconds())
	if report.Hops > 1 {
		observe(relaysPerHopMetric, float64(report.Relays)/float64(report.Hops-1))
	}
	edp := report.EnergyJ * report.Delay.Seconds()
	observe(edpMetric, edp)
	observe(costMetric, edp/p.paperBits)
}

func (f *figures) metrics() *schema.Metrics {
	summary := func(m metric) *schema.Summary { return summarise(&f.samples[m]) }
	return &schema.Metrics{
		Rounds:             summary(roundsMetric),
		Hops:               summary(hopsMetric),
		Transmissions:      summary(transmissionsMetric),
		DelayS:             summary(delayMetric),
		DelaySpreadS:       summary(delaySpreadMetric),
		TotalTransmissions: summary(totalTransmissionsMetric),
		EnergyJ:            summary(energyMetric),
		Retransmissions:    summary(retransmissionsMetric),
		FalseAlarms:        summary(falseAlarmsMetric),
		RelaysPerHop:       summary(relaysPerHopMetric),
		EdpJs:              summary(edpMetric),
		CE2EJsPerBit:       summary(costMetric),
		ControlFrames:      summary(controlFramesMetric),
	}
}

func summarise(s *estimate.Sample) *schema.Summary {
	return &schema.Summary{Mean: unlessNaN(s.Mean()), Std: unlessNaN(s.Std()), Ci95: unlessNaN(s.HalfWidth95())}
}

func unlessNaN(x float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return &x
}

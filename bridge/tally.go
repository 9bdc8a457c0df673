package bridge

import (
	"errors"
	"maps"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"omrsim/bridge/schema"
	"omrsim/internal/estimate"
)

const (
	// Version is the release of omrsim. CMakeLists.txt reads it from here.
	Version       = "0.1.0"
	resultVersion = 1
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
	metricCount
)

// figures sums up packets.
type figures struct {
	sent, delivered uint64
	losses          [CauseDeadEnd + 1]uint64
	samples         [metricCount]estimate.Sample
}

func (f *figures) observe(p *packet, model *Model) {
	report := p.fullReport()
	observe := func(m metric, value float64) { f.samples[m].Observe(value) }
	observe(totalTransmissionsMetric, float64(report.TotalTransmissions))
	observe(energyMetric, report.EnergyJ)
	observe(retransmissionsMetric, float64(report.Retransmissions))
	observe(falseAlarmsMetric, float64(report.FalseAlarms))
	if !report.Delivered {
		f.losses[p.cause]++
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
	observe(costMetric, edp/(model.profile.BitsPerSecond(model.modulation)*p.frameDuration.Seconds()))
}

// Outcome is one trial's figures, apart from the network that gave them.
type Outcome struct {
	model      *Model
	figures    figures
	simulatedS float64
	energy     Energy
}

// Outcome sums up the network's packets so far. One that is delivered but still
// echoes counts with what it has caused until now.
func (n *Network) Outcome() *Outcome {
	outcome := &Outcome{model: n.model, figures: n.ledger.figures, simulatedS: n.now.Seconds()}
	for _, id := range slices.Sorted(maps.Keys(n.ledger.packets)) {
		if p := n.ledger.packets[id]; p.report.Delivered {
			outcome.figures.observe(p, n.model)
		}
	}
	for id := range n.nodes {
		n.addEnergy(&outcome.energy, NodeID(id))
	}
	return outcome
}

// Tally pools the trials of one scenario. Its last digits depend on their order.
type Tally struct {
	trials uint32
	sum    Outcome
}

// NewTally makes a tally without trials.
func NewTally(model *Model) *Tally { return &Tally{sum: Outcome{model: model}} }

// Add takes in a trial, which must have the tally's scenario.
func (t *Tally) Add(trial *Outcome) error {
	sum := &t.sum
	if !trial.model.Equal(sum.model) {
		return errors.New("the network has another scenario than the tally")
	}
	t.trials++
	sum.simulatedS += trial.simulatedS
	sum.figures.sent += trial.figures.sent
	sum.figures.delivered += trial.figures.delivered
	for cause, count := range trial.figures.losses {
		sum.figures.losses[cause] += count
	}
	for m := range trial.figures.samples {
		sum.figures.samples[m].AddTrial(&trial.figures.samples[m])
	}
	sum.energy.TransmitJ += trial.energy.TransmitJ
	sum.energy.ReceiveJ += trial.energy.ReceiveJ
	sum.energy.ListenJ += trial.energy.ListenJ
	sum.energy.BusyToneJ += trial.energy.BusyToneJ
	sum.energy.IdleJ += trial.energy.IdleJ
	sum.energy.SleepJ += trial.energy.SleepJ
	return nil
}

// Result reports the trials so far.
func (t *Tally) Result() *schema.Result {
	f, energy := t.sum.figures, t.sum.energy
	ended := f.delivered
	for _, count := range f.losses {
		ended += count
	}
	low, high := f.samples[deliveryMetric].Proportion95()
	return &schema.Result{
		Version:          new(uint32(resultVersion)),
		OmrsimVersion:    new(Version),
		Scenario:         proto.CloneOf(t.sum.model.scenario),
		TrialsFinished:   new(t.trials),
		PacketsSent:      &f.sent,
		PacketsDelivered: &f.delivered,
		PacketsInFlight:  new(f.sent - ended),
		DeliveryRatio:    unlessNaN(float64(f.delivered) / float64(ended)),
		DeliveryInterval: &schema.Interval{Low: unlessNaN(low), High: unlessNaN(high)},
		Losses: &schema.Losses{
			QueueFull: &f.losses[CauseQueueFull], ChannelBusy: &f.losses[CauseChannelBusy],
			NoRelay: &f.losses[CauseNoRelay], DeadEnd: &f.losses[CauseDeadEnd],
		},
		Metrics:    f.metrics(),
		SimulatedS: new(t.sum.simulatedS),
		NetworkEnergyJ: &schema.Energy{
			Transmit: &energy.TransmitJ, Receive: &energy.ReceiveJ, Listen: &energy.ListenJ,
			BusyTone: &energy.BusyToneJ, Idle: &energy.IdleJ, Sleep: &energy.SleepJ,
		},
	}
}

func (f *figures) metrics() *schema.Metrics {
	summary := func(m metric) *schema.Summary {
		s := &f.samples[m]
		return &schema.Summary{Mean: unlessNaN(s.Mean()), Std: unlessNaN(s.Std()), Ci95: unlessNaN(s.HalfWidth95())}
	}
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
	}
}

func unlessNaN(x float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return &x
}

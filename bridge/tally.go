package bridge

import (
	"errors"
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	"omrsim/bridge/schema"
)

const (
	// Version is the release of omrsim. CMakeLists.txt reads it from here.
	Version       = "0.2.0"
	resultVersion = 1
)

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
		if p := n.ledger.packets[id]; p.report.Delivered && !p.sink.Floods() {
			outcome.figures.observe(p)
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
	sum.figures.broadcasts.addTrial(&trial.figures.broadcasts)
	sum.figures.advertisements.addTrial(&trial.figures.advertisements)
	sum.energy.add(trial.energy)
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
			NodeOff: &f.losses[CauseNodeOff], UnknownSink: &f.losses[CauseUnknownSink],
		},
		Metrics:        f.metrics(),
		Broadcasts:     f.broadcasts.result(),
		Advertisements: f.advertisements.result(),
		SimulatedS:     new(t.sum.simulatedS),
		NetworkEnergyJ: &schema.Energy{
			Transmit: &energy.TransmitJ, Receive: &energy.ReceiveJ, Listen: &energy.ListenJ,
			BusyTone: &energy.BusyToneJ, Idle: &energy.IdleJ, Sleep: &energy.SleepJ,
		},
	}
}

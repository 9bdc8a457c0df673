package scenario

import (
	"fmt"

	"omrsim/bridge"
	"omrsim/bridge/schema"
	"omrsim/internal/stream"
)

// Plan is a checked scenario, ready to lay out trials. Goroutines may share it.
type Plan struct {
	model *bridge.Model
}

// NewPlan checks a scenario. nil is the reference scenario.
func NewPlan(scenario *schema.Scenario) (*Plan, error) {
	model, err := bridge.NewModel(scenario)
	if err != nil {
		return nil, err
	}
	resolved := model.Scenario()
	if err := checkPoissonField(resolved.Field); err != nil {
		return nil, err
	}
	for i, flow := range resolved.Flows {
		if err := checkFlowLength(flow); err != nil {
			return nil, fmt.Errorf("flows.%d: %w", i, err)
		}
	}
	return &Plan{model}, nil
}

// Model is the scenario as a network needs it.
func (p *Plan) Model() *bridge.Model { return p.model }

// Trial lays out the trial with the given number, counted from 0.
func (p *Plan) Trial(number uint32) (*Trial, error) {
	resolved := p.model.Scenario()
	draws := stream.Trial(resolved.GetSeed(), number)
	return &Trial{
		positions: poissonField(resolved.Field, draws.For(0, stream.Field)),
		traffic:   newTraffic(resolved.Flows),
	}, nil
}

package main

import (
	"fmt"
	"math"

	"omrsim/bridge"
	"omrsim/study/scenario"
)

// terrain is a Poisson field with some of its nodes taken out. Source and sink are the reference scenario's.
type terrain struct {
	name    string
	perKm2  int
	marginM int
	keeps   func(node int, p scenario.Position) bool
	rules   []rule
	fields  int
}

// acrossTheField starts when the flood is over, and its packets never meet.
const acrossTheField = "flows.0.sink=1 flows.0.packets=5 flows.0.start_s=10"

// outsideU leaves out a U that opens toward the source. Its base and arms are 300 m thick.
func outsideU(_ int, p scenario.Position) bool {
	y := math.Abs(p.Y)
	inU := p.X > 500 && p.X < 1400 && y < 550 && (p.X > 1100 || y > 250)
	return !inU && p.X > -400 && p.X < 2400
}

// hotSpot leaves the middle 800 m whole, and 3 nodes of every 40 elsewhere.
func hotSpot(node int, p scenario.Position) bool { return math.Abs(p.X-1000) < 400 || node%40 < 3 }

func everywhere(int, scenario.Position) bool { return true }

var terrains = []terrain{
	{"U, 1,200", 1200, 800, outsideU, []rule{paper, strip, geraf}, 50},
	{"U, 1,200", 1200, 800, outsideU, []rule{hopCount}, 400},
	{"U, 600", 600, 800, outsideU, []rule{hopCount}, 200},
	{"Open, 1,200", 1200, 400, everywhere, []rule{hopCount}, 100},
	{"Open, 6,000", 6000, 400, everywhere, []rule{hopCount}, 12},
	{"Hot spot", 12000, 400, hotSpot, []rule{paper}, 3},
	{"Hot spot", 12000, 400, hotSpot, []rule{strip}, 150},
}

func (s *study) voids() error {
	t := s.table("Field", "Rule", "Fields", "Delivered, %", "Transmissions", "Delay, ms", "The sink's flood")
	for _, land := range terrains {
		for _, r := range land.rules {
			m, err := s.cross(&land, r)
			if err != nil {
				return err
			}
			t.row(land.name, r.name, fmt.Sprint(len(m.trials)),
				between(m.percent(delivered), 1), plusMinus(m.mean(transmissions)), plusMinus(m.mean(delayMs)), m.floodCost())
		}
	}
	return nil
}

func (s *study) cross(land *terrain, r rule) (*measurement, error) {
	m := &measurement{}
	for field := range uint64(s.trials(land.fields)) {
		if err := s.addField(m, land, r, s.seed+field); err != nil {
			return nil, err
		}
	}
	return m, nil
}

func (s *study) addField(m *measurement, land *terrain, r rule, seed uint64) error {
	xyzM, err := land.nodes(seed)
	if err != nil {
		return err
	}
	composed, err := compose(seed, 1, r.settings, acrossTheField)
	if err != nil {
		return err
	}
	if composed, err = scenario.WithNodes(composed, xyzM); err != nil {
		return err
	}
	return s.add(m, composed)
}

func (land *terrain) nodes(seed uint64) (xyzM []float64, err error) {
	whole, err := compose(seed, 1, fmt.Sprintf("field.density_per_km2=%d field.margin_m=%d", land.perKm2, land.marginM))
	if err != nil {
		return nil, err
	}
	plan, err := scenario.NewPlan(whole)
	if err != nil {
		return nil, err
	}
	positions, err := positionsOf(plan)
	for node, p := range positions {
		if land.keeps(node, p) {
			xyzM = append(xyzM, p.X, p.Y, p.Z)
		}
	}
	return xyzM, err
}

func positionsOf(plan *scenario.Plan) ([]scenario.Position, error) {
	trial, err := plan.Trial(0)
	if err != nil {
		return nil, err
	}
	positions := make([]scenario.Position, trial.Nodes())
	for node := range positions {
		positions[node] = trial.Position(bridge.NodeID(node), 0)
	}
	return positions, nil
}

package main

import (
	"fmt"

	"omrsim/bridge/schema"
	"omrsim/study/scenario"
	"omrsim/study/sim"
)

// Each trial has a random sink and ten random sources, the same for every rule. Their
// packets start when the flood is over, and hardly ever meet.
const (
	streetTraffic = "flows.0.random_sources=10 flows.0.random_sinks=1 flows.0.start_s=30 flows.0.start_spread_s=100000"
	streetTrials  = 300
)

// streets tells apart the pairs that a chain of single links joins.
func (s *study) streets() error {
	t := s.table("Rule", "Delivered, %", "Of linked pairs, %", "Of the others, %", "Transmissions", "The sink's flood")
	var islands []int
	for _, r := range append(allRules, rule{"hop count, 8 retransmissions", hopCount.settings + " omr.max_retransmissions=8"}) {
		composed, err := compose(s.seed, s.trials(streetTrials), r.settings, streetTraffic)
		if err != nil {
			return err
		}
		composed.Field = &schema.Field{NodesFile: &s.streetFile}
		m := &measurement{}
		if err := s.add(m, composed); err != nil {
			return err
		}
		linked := func(row sim.PacketRow) (float64, bool) { return oneIf(islands[row.Source] == islands[row.Sink]), true }
		if islands == nil {
			if islands, err = islandsOf(m.plan); err != nil {
				return err
			}
			s.table("Nodes", "Pairs", "Linked, %").row(fmt.Sprint(len(islands)), fmt.Sprint(m.result.GetPacketsSent()), between(m.percent(linked), 1))
		}
		among := func(joined bool) string {
			return between(m.percent(func(row sim.PacketRow) (float64, bool) {
				return oneIf(row.Delivered), (islands[row.Source] == islands[row.Sink]) == joined
			}), 1)
		}
		t.row(r.name, between(m.percent(delivered), 1), among(true), among(false), plusMinus(m.mean(transmissions)), m.floodCost())
	}
	return nil
}

// islandsOf gives two nodes the same number if a chain of links joins them.
func islandsOf(plan *scenario.Plan) ([]int, error) {
	positions, err := positionsOf(plan)
	if err != nil {
		return nil, err
	}
	link, err := plan.Model().LinkBudget(nil, 0)
	if err != nil {
		return nil, err
	}
	islands := make([]int, len(positions))
	for first := range positions {
		if islands[first] != 0 {
			continue
		}
		islands[first] = first + 1
		for open := []int{first}; len(open) > 0; open = open[1:] {
			for other, p := range positions {
				if islands[other] == 0 && p.DistanceTo(positions[open[0]]) <= link.RangeM {
					islands[other], open = first+1, append(open, other)
				}
			}
		}
	}
	return islands, nil
}

package main

// #include "glue.h"
import "C"

import (
	"omrsim/bridge"
	"omrsim/study/scenario"
)

type tallyObject struct{ *bridge.Tally }

func (tallyObject) kind() string { return "tally" }

//export go_tally_create
func go_tally_create(from C.omr_scenario, handle *C.omr_tally) C.omr_status {
	return exportWithPlan(from, func(plan *scenario.Plan) error {
		if handle == nil {
			return errNull("tally")
		}
		*handle = newHandle(&entry{object: tallyObject{bridge.NewTally(plan.Model())}})
		return nil
	})
}

//export go_tally_add
func go_tally_add(handle C.omr_tally, network C.omr_network) C.omr_status {
	return export(func() error {
		var outcome *bridge.Outcome
		err := use(network, func(n *networkObject) error {
			outcome = n.Outcome()
			return n.Err()
		})
		if err != nil {
			return err
		}
		return use(handle, func(tally tallyObject) error { return tally.Add(outcome) })
	})
}

func (t tallyObject) encode(format C.omr_format) ([]byte, error) {
	return encodeResult(t.Result(), format)
}

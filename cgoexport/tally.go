package main

// #include "glue.h"
import "C"

import (
	"unsafe"

	"omrsim/bridge"
	"omrsim/study/report"
	"omrsim/study/scenario"
)

type tallyObject struct{ *bridge.Tally }

func (tallyObject) kind() string { return "tally" }

//export omr_tally_create
func omr_tally_create(from C.omr_scenario, handle *C.omr_tally) C.omr_status {
	return exportWithPlan(from, func(plan *scenario.Plan) error {
		if handle == nil {
			return errNull("tally")
		}
		*handle = newHandle(&entry{object: tallyObject{bridge.NewTally(plan.Model())}})
		return nil
	})
}

//export omr_tally_add
func omr_tally_add(handle C.omr_tally, network C.omr_network) C.omr_status {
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

//export omr_tally_write
func omr_tally_write(handle C.omr_tally, format C.omr_format, buffer unsafe.Pointer, capacity C.size_t, length *C.size_t) C.omr_status {
	return exportWith(handle, func(tally tallyObject) error {
		if format == C.OMR_FORMAT_TEXT {
			return writeOut([]byte(report.Text(tally.Result())), buffer, capacity, length)
		}
		data, err := encode(tally.Result(), format)
		if err != nil {
			return err
		}
		return writeOut(data, buffer, capacity, length)
	})
}

package main

// #include "glue.h"
import "C"

import (
	"fmt"
	"time"
	"unsafe"

	"omrsim/bridge"
	"omrsim/study/scenario"
)

const longestDelay = time.Second

// cPullHost is a bridge.PullHost that calls a C program's callbacks.
type cPullHost struct {
	*cHost
	starts  []C.int64_t
	senders []C.uint32_t
}

//export go_network_create_pulling
func go_network_create_pulling(from C.omr_scenario, trial C.uint32_t, callbacks *C.const_omr_host, medium *C.const_omr_medium,
	handle *C.omr_network,
) C.omr_status {
	return exportWithPlan(from, func(plan *scenario.Plan) error {
		switch err := checkSized("medium", medium); {
		case err != nil:
			return err
		case medium.candidates == nil:
			return errNull("the medium's candidates")
		}
		if err := checkMaxDelay(medium); err != nil {
			return err
		}
		return createNetwork(plan, trial, callbacks, handle, func(host *cHost) *bridge.Network {
			copy(bytesOf(&host.glue.medium), bytesOf(medium))
			return bridge.NewPullNetwork(plan.Model(), uint32(trial), &cPullHost{cHost: host})
		})
	})
}

func checkMaxDelay(medium *C.omr_medium) error {
	if medium.max_delay_ns < 0 || medium.max_delay_ns > C.int64_t(longestDelay) {
		return fmt.Errorf("max_delay_ns is %d, and must be from 0 to %d", medium.max_delay_ns, longestDelay)
	}
	return nil
}

func (h *cPullHost) KeepAir(oldest uint64) (time.Duration, error) {
	if h.glue.medium.keep_air != nil {
		if err := callbackError("keep_air", C.glue_keep_air(h.address(), C.uint64_t(oldest))); err != nil {
			return 0, err
		}
	}
	return h.MaxDelay(), checkMaxDelay(&h.glue.medium)
}

func (h *cPullHost) MaxDelay() time.Duration { return time.Duration(h.glue.medium.max_delay_ns) }

// Near applies wanted here, as a call from C for each node would cost more than it saves.
func (h *cPullHost) Near(sent []bridge.Transmission, gain float64, wanted func(bridge.NodeID) bool, found []bridge.NodeID) ([]bridge.NodeID, error) {
	h.starts, h.senders = h.starts[:0], h.senders[:0]
	for i := range sent {
		h.starts, h.senders = append(h.starts, C.int64_t(sent[i].Start)), append(h.senders, C.uint32_t(sent[i].Node))
	}
	answer := C.glue_candidates(h.address(), C.size_t(len(sent)), &h.starts[0], &h.senders[0], C.double(gain))
	if err := callbackError("candidates", answer.status); err != nil {
		return found, err
	}
	if answer.found > bridge.MaxNodes || answer.nodes == nil && answer.found > 0 {
		return found, fmt.Errorf("the candidates callback gave %d nodes at %p", answer.found, answer.nodes)
	}
	for _, node := range unsafe.Slice((*bridge.NodeID)(answer.nodes), answer.found) {
		if wanted(node) {
			found = append(found, node)
		}
	}
	return found, nil
}

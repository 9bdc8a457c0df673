package main

// #include "glue.h"
import "C"

import (
	"fmt"
	"math"
	"time"
	"unsafe"

	"omrsim/bridge"
)

// cHost is a bridge.Host that calls a C program's callbacks.
type cHost struct {
	// glue is in C's memory, as the host's context need not be a valid pointer.
	glue  *C.glue_host
	model *bridge.Model
	// record writes an event to the network's trace, if it has one.
	record func(*bridge.Event)

	// The arrays of the links callback.
	times, delays []C.int64_t
	ends          []C.uint32_t
	gains         []C.double
}

func newCHost(callbacks *C.omr_host, model *bridge.Model) (*cHost, error) {
	if err := checkSized("host", callbacks); err != nil {
		return nil, err
	}
	if callbacks.position == nil || callbacks.links == nil || callbacks.transmit == nil {
		return nil, errNull("the host's position, links or transmit")
	}
	glue := (*C.glue_host)(C.memset(C.malloc(C.sizeof_glue_host), 0, C.sizeof_glue_host))
	copy(bytesOf(&glue.host), bytesOf(callbacks))
	return &cHost{glue: glue, model: model}, nil
}

func (h *cHost) free() { C.free(unsafe.Pointer(h.glue)) }

func (h *cHost) address() C.uintptr_t { return C.uintptr_t(uintptr(unsafe.Pointer(h.glue))) }

func callbackError(name string, status C.int32_t) error {
	if status == 0 {
		return nil
	}
	return fmt.Errorf("the %s callback returned %d", name, status)
}

// unanswered fills what a callback must set, so that leaving it out is an error.
var unanswered = C.double(math.NaN())

func (h *cHost) Position(node bridge.NodeID, at time.Duration) (xM, yM float64, err error) {
	h.glue.x_m, h.glue.y_m = unanswered, unanswered
	err = callbackError("position", C.glue_position(h.address(), C.uint32_t(node), C.int64_t(at)))
	return float64(h.glue.x_m), float64(h.glue.y_m), err
}

func (h *cHost) Links(links []bridge.Link) error {
	count := len(links)
	if count > len(h.times) {
		room := 2 * count
		h.times, h.delays = make([]C.int64_t, room), make([]C.int64_t, room)
		h.ends, h.gains = make([]C.uint32_t, 2*room), make([]C.double, room)
	}
	times, ends, gains, delays := h.times, h.ends, h.gains, h.delays
	for i := range links {
		link := &links[i]
		times[i], ends[i], ends[count+i] = C.int64_t(link.At), C.uint32_t(link.From), C.uint32_t(link.To)
		gains[i], delays[i] = unanswered, 0
	}
	status := C.glue_links(h.address(), C.size_t(count), &times[0], &ends[0], &gains[0], &delays[0])
	for i := range links {
		links[i].Gain, links[i].Delay = float64(gains[i]), time.Duration(delays[i])
	}
	return callbackError("links", status)
}

func (h *cHost) Transmit(t bridge.Transmission) error {
	encoded, err := h.model.Encode(t)
	if err != nil {
		return err
	}
	h.glue.transmission = C.omr_transmission{
		size:        C.sizeof_omr_transmission,
		node:        C.uint32_t(t.Node),
		serial:      C.uint64_t(t.Serial),
		packet:      C.uint64_t(t.Packet),
		start_ns:    C.int64_t(t.Start),
		duration_ns: C.int64_t(t.Duration),
		power_w:     C.double(t.PowerW),
		length:      C.size_t(len(encoded)),
	}
	return callbackError("transmit", C.glue_transmit(h.address(), cBytes(encoded)))
}

func (h *cHost) Notify(e *bridge.Event) error {
	if h.record != nil {
		h.record(e)
	}
	if h.glue.host.event == nil {
		return nil
	}
	event := &h.glue.event
	*event = C.omr_event{
		size:           C.sizeof_omr_event,
		kind:           C.int32_t(e.Kind),
		time_ns:        C.int64_t(e.Time),
		packet:         C.uint64_t(e.Packet),
		node:           C.uint32_t(e.Node),
		cause:          C.int32_t(e.Cause),
		state:          C.int32_t(e.State),
		round:          C.uint32_t(e.Round),
		retransmission: C.uint32_t(e.Retransmission),
		false_alarm:    cBool(e.FalseAlarm),
		resolved_slots: C.uint32_t(e.ResolvedSlots),
		serial:         C.uint64_t(e.Serial),
	}
	var payload []byte
	if frame := e.Frame; frame != nil {
		payload = frame.Payload
		event.frame = C.int32_t(frame.Kind)
		event.source = C.uint32_t(frame.ID.Source())
		event.hops = C.uint32_t(frame.Header.Hops)
		event.protocol = C.uint32_t(frame.Header.Protocol)
		event.strip_width_m = C.double(frame.Header.StripWidthCm) / 100
		event.payload_length = C.size_t(len(payload))
	}
	return callbackError("event", C.glue_event(h.address(), cBytes(payload), cReport(e.Report)))
}

func cReport(r *bridge.PacketReport) *C.omr_packet_report {
	if r == nil {
		return nil
	}
	return &C.omr_packet_report{
		size:                C.sizeof_omr_packet_report,
		total_transmissions: C.uint32_t(r.TotalTransmissions),
		retransmissions:     C.uint32_t(r.Retransmissions),
		false_alarms:        C.uint32_t(r.FalseAlarms),
		energy_j:            C.double(r.EnergyJ),
		rounds:              C.uint32_t(r.Rounds),
		hops:                C.uint32_t(r.Hops),
		transmissions:       C.uint32_t(r.Transmissions),
		relays:              C.uint32_t(r.Relays),
		delay_ns:            C.int64_t(r.Delay),
		delay_spread_ns:     C.int64_t(r.DelaySpread),
		receivers:           C.uint32_t(r.Receivers),
		control_frames:      C.uint32_t(r.ControlFrames),
	}
}

package sim

import (
	"context"

	"omrsim/bridge"
	"omrsim/bridge/trace"
	"omrsim/omrcore"
	"omrsim/study/internal/world"
	"omrsim/study/scenario"
)

type finishedTrial struct {
	outcome *bridge.Outcome
	rows    []PacketRow
}

// rowKeeper joins each packet's end to how it was sent.
type rowKeeper struct {
	trial    uint32
	sending  scenario.Packet
	underWay map[omrcore.PacketID]scenario.Packet
	rows     []PacketRow
}

func (k *rowKeeper) see(event *bridge.Event) error {
	switch event.Kind {
	case bridge.EventSend:
		k.underWay[event.Packet] = k.sending
	case bridge.EventEnd:
		k.rows = append(k.rows, PacketRow{k.trial, event.Packet, k.underWay[event.Packet], event.Cause, *event.Report})
		delete(k.underWay, event.Packet)
	}
	return nil
}

func runTrial(ctx context.Context, plan *scenario.Plan, number uint32, writer *trace.Writer, keepRows bool) (*finishedTrial, error) {
	var observers []world.Observer
	if writer != nil {
		observers = append(observers, func(event *bridge.Event) error { return writer.Write(number, event) })
	}
	keeper := rowKeeper{trial: number, underWay: map[omrcore.PacketID]scenario.Packet{}}
	if keepRows {
		observers = append(observers, keeper.see)
	}
	outcome, err := world.RunSending(ctx, plan, number, func(packet scenario.Packet) { keeper.sending = packet }, observers...)
	return &finishedTrial{outcome, keeper.rows}, err
}

package sim

import (
	"context"
	"errors"

	"omrsim/bridge"
	"omrsim/bridge/trace"
	"omrsim/omrcore"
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

var zeros [bridge.MaxPayloadBytes]byte

func runTrial(ctx context.Context, plan *scenario.Plan, number uint32, writer *trace.Writer, keepRows bool) (*finishedTrial, error) {
	trial, err := plan.Trial(number)
	if err != nil {
		return nil, err
	}
	h := newHost(ctx, trial, plan.Model().PathLoss())
	if writer != nil {
		h.observers = append(h.observers, func(event *bridge.Event) error { return writer.Write(number, event) })
	}
	keeper := rowKeeper{trial: number, underWay: map[omrcore.PacketID]scenario.Packet{}}
	if keepRows {
		h.observers = append(h.observers, keeper.see)
	}
	network := bridge.NewPullNetwork(plan.Model(), number, h)
	if _, err := network.AddNodes(trial.Nodes()); err != nil {
		return nil, err
	}
	for _, sink := range trial.Sinks() {
		if err := network.MakeSink(sink); err != nil {
			return nil, err
		}
	}
	for packet, ok := trial.NextPacket(); ok; packet, ok = trial.NextPacket() {
		keeper.sending = packet
		_, err := network.Send(packet.Time, packet.Source, packet.Sink, 0, zeros[:packet.PayloadBytes])
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	for due, pending := network.NextTimer(); pending && h.unfinished > 0; due, pending = network.NextTimer() {
		if err := network.Advance(due); err != nil {
			return nil, err
		}
	}
	return &finishedTrial{network.Outcome(), keeper.rows}, nil
}

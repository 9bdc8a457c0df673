// Package world is the built-in host: one trial's nodes under the paper's path loss.
package world

import (
	"context"
	"errors"

	"omrsim/bridge"
	"omrsim/study/scenario"
)

// Observer sees every event of a trial. An error ends the trial.
type Observer = func(*bridge.Event) error

var zeros [bridge.MaxPayloadBytes]byte

// Run runs the trial with the given number until its last packet has ended.
func Run(ctx context.Context, plan *scenario.Plan, number uint32, observers ...Observer) (*bridge.Outcome, error) {
	return RunSending(ctx, plan, number, func(scenario.Packet) {}, observers...)
}

// RunSending is Run, and shows each packet just before its source is given it.
func RunSending(ctx context.Context, plan *scenario.Plan, number uint32, sending func(scenario.Packet), observers ...Observer) (*bridge.Outcome, error) {
	trial, err := plan.Trial(number)
	if err != nil {
		return nil, err
	}
	h := newHost(ctx, trial, plan.Model().PathLoss())
	h.observers = observers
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
		sending(packet)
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
	return network.Outcome(), nil
}

// Package sim is the built-in simulator. It runs a scenario's trials on the same
// stations as ns-3 does, with the paper's path loss.
package sim

import (
	"context"
	"errors"
	"io"
	"runtime"

	"omrsim/bridge"
	"omrsim/bridge/schema"
	"omrsim/bridge/trace"
	"omrsim/study/scenario"
)

// Version is the release of omrsim.
const Version = bridge.Version

// Options changes how trials run, but never their result.
type Options struct {
	// Jobs is how many trials run at once. 0 means one for each core.
	Jobs int
	// Trace, if set, gets every event. Trials then run one at a time.
	Trace io.Writer
	// Progress, if set, is called on Run's goroutine after each trial.
	Progress func(finished, total int)
}

// Run runs all trials. If ctx ends first, it gives ctx's error and the result of
// the trials up to the first unfinished one. With any other error the result is nil.
func Run(ctx context.Context, plan *scenario.Plan, options Options) (*schema.Result, error) {
	jobs := options.Jobs
	if jobs <= 0 {
		jobs = runtime.GOMAXPROCS(0)
	}
	var writer *trace.Writer
	if options.Trace != nil {
		jobs, writer = 1, trace.NewWriter(options.Trace, plan.Model())
	}
	total := int(plan.Model().Scenario().GetTrials())
	tally, finished := bridge.NewTally(plan.Model()), 0
	err := inOrder(ctx, total, jobs,
		func(ctx context.Context, number int) (*bridge.Outcome, error) {
			return runTrial(ctx, plan, uint32(number), writer)
		},
		func(outcome *bridge.Outcome) error {
			if finished++; options.Progress != nil {
				options.Progress(finished, total)
			}
			return tally.Add(outcome)
		})

	if writer != nil {
		finish := writer.Finish
		if err != nil {
			finish = writer.Flush
		}
		if err := finish(); err != nil {
			return nil, err
		}
	}
	switch {
	case err == nil:
		return tally.Result(), nil
	case ctx.Err() != nil && errors.Is(err, ctx.Err()):
		return tally.Result(), ctx.Err()
	}
	return nil, err
}

// CreateTrace opens a file for Options.Trace. It replaces an earlier trace, but no other file.
func CreateTrace(path string) (io.WriteCloser, error) { return trace.Create(path) }

var zeros [bridge.MaxPayloadBytes]byte

func runTrial(ctx context.Context, plan *scenario.Plan, number uint32, writer *trace.Writer) (*bridge.Outcome, error) {
	trial, err := plan.Trial(number)
	if err != nil {
		return nil, err
	}
	h := newHost(ctx, trial, plan.Model().PathLoss())
	if writer != nil {
		h.record = func(event *bridge.Event) error { return writer.Write(number, event) }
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

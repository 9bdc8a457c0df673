package htmlreport

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"

	"omrsim/bridge/schema"
	"omrsim/bridge/trace"
	"omrsim/study/internal/replay"
	"omrsim/study/scenario"
)

// maxOpenTrials may have their records mixed, as a host that runs several at once writes them.
const maxOpenTrials = 64

// addTrace reads once from start to end, so that a pipe will do.
func (w *writer) addTrace(ctx context.Context, from io.Reader) error {
	if err := w.refuse("a trace", "--set", "--point", "--against"); err != nil {
		return err
	}
	reader := trace.NewReader(from)
	first, err := reader.NextJSON()
	if err != nil {
		return err
	}
	var header struct{ Scenario json.RawMessage }
	var traced schema.Scenario
	if json.Unmarshal(first, &header) != nil || (protojson.UnmarshalOptions{DiscardUnknown: true}).Unmarshal(header.Scenario, &traced) != nil {
		return errors.New("the trace's first record has no scenario that can be read")
	}
	packets, recorder, err := w.scan(ctx, reader)
	w.setTitle("Trace")
	if !errors.Is(err, io.EOF) {
		w.warn(fmt.Sprintf("The report ends early: %v.", err))
	}
	w.addSummary(packets.result(&traced), packets.losses)

	plan, planErr := scenario.NewPlan(&traced)
	if err := w.addReplay(recorder.Replay(plan, int(traced.GetOmr().GetRachSlots()))); err != nil {
		return err
	}
	if planErr != nil {
		w.warn(fmt.Sprintf("Only the nodes that take part are drawn, without their ids: %v.", planErr))
	}
	w.addDistributions(packets)
	w.addSettings("Settings", &traced)
	return nil
}

// scan gives what it has read, and why it stopped.
func (w *writer) scan(ctx context.Context, reader *trace.Reader) (all *census, recorder *replay.Recorder, err error) {
	all, recorder = newCensus(), replay.NewRecorder(0, w.Packets...)
	var numbers []uint32
	var open []*census
	for {
		var record *replay.Record
		if record, err = replay.Next(reader); err != nil || ctx.Err() != nil {
			break
		}
		if len(open) == 0 {
			recorder = replay.NewRecorder(*cmp.Or(w.Trial, &record.Trial), w.Packets...)
		}
		at := slices.Index(numbers, record.Trial)
		if at < 0 {
			if len(open) == maxOpenTrials {
				all.add(open[0])
				numbers, open = numbers[1:], open[1:]
			}
			trial := newCensus()
			for _, earlier := range append(open, all) {
				trial.earlierRows += len(earlier.rows)
			}
			at, numbers, open = len(open), append(numbers, record.Trial), append(open, trial)
		}
		open[at].see(record)
		recorder.See(record)
	}
	for _, trial := range open {
		all.add(trial)
	}
	return all, recorder, err
}

// Package measure runs many scenarios of one packet a trial, counts the paper's terms from
// their events, and gives intervals for any figure that is computed from them.
package measure

import (
	"context"
	"errors"
	"slices"

	"omrsim/study/internal/ordered"
	"omrsim/study/internal/theory"
	"omrsim/study/internal/world"
	"omrsim/study/scenario"
)

// Run is the trials of one scenario.
type Run struct {
	Plan    *scenario.Plan
	Setting theory.Setting
	// Packets is filled by Lab.Simulate, in the order of the trials and of the sources.
	Packets []Packet
	// KeepSenders asks for Packet.Senders.
	KeepSenders bool

	trials int
}

// Lab collects the runs that are wanted, so that each is simulated once.
type Lab struct {
	// MostTrials, if set, bounds the trials of each run.
	MostTrials int

	runs []*Run
	err  error
}

// Want asks for at least so many trials of the reference scenario with changes such as "protocol=geraf".
// An error in them comes from Simulate.
func (l *Lab) Want(trials int, changes ...string) *Run {
	run, err := newRun(changes)
	if err != nil {
		l.err = errors.Join(l.err, err)
		return &Run{}
	}
	if i := slices.IndexFunc(l.runs, func(r *Run) bool { return r.Plan.Model().Equal(run.Plan.Model()) }); i >= 0 {
		run = l.runs[i]
	} else {
		l.runs = append(l.runs, run)
	}
	if l.MostTrials > 0 {
		trials = min(trials, l.MostTrials)
	}
	run.trials = max(run.trials, trials)
	return run
}

func newRun(changes []string) (*Run, error) {
	given, err := scenario.Compose("", changes...)
	if err != nil {
		return nil, err
	}
	plan, err := scenario.NewPlan(given)
	if err != nil {
		return nil, err
	}
	setting, err := theory.NewSetting(plan.Model())
	return &Run{Plan: plan, Setting: setting}, err
}

// Size is the number of runs, and of their trials.
func (l *Lab) Size() (runs, trials int) {
	for _, run := range l.runs {
		trials += run.trials
	}
	return len(l.runs), trials
}

// Simulate fills the runs. Their content does not depend on jobs.
func (l *Lab) Simulate(ctx context.Context, jobs int, progress func(finished, total int)) error {
	if l.err != nil {
		return l.err
	}
	type task struct {
		run   *Run
		trial int
	}
	var tasks []task
	for _, run := range l.runs {
		for trial := range run.trials {
			tasks = append(tasks, task{run, trial})
		}
	}
	// Cheap and dear runs then advance together, and the pace so far tells the time that is left.
	slices.SortStableFunc(tasks, func(a, b task) int { return a.trial*b.run.trials - b.trial*a.run.trials })
	finished := 0
	return ordered.Run(ctx, len(tasks), ordered.Jobs(jobs),
		func(ctx context.Context, number int) ([]Packet, error) {
			t := tasks[number]
			counter := newCensus(t.run, t.trial)
			_, err := world.Run(ctx, t.run.Plan, uint32(t.trial), counter.see)
			return counter.packets(), err
		},
		func(packets []Packet) error {
			run := tasks[finished].run
			run.Packets = append(run.Packets, packets...)
			if finished++; progress != nil {
				progress(finished, len(tasks))
			}
			return nil
		})
}

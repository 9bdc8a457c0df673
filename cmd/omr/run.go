package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"omrsim/study/report"
	"omrsim/study/scenario"
	"omrsim/study/sim"
)

const maxJobs = 4096

type runFlags struct {
	settings []string
	jobs     int
	json     bool
	trace    string
}

func runCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run [SCENARIO.toml]",
		Short: "Run a scenario and print its result",
		Long: "Run a scenario and print its result. Without a file, run the reference scenario.\n" +
			"A result saved with --json also serves as a scenario, and repeats that run.",
		Example: "  omr run --set trials=1000 --set radio.tx_power_dbm=27",
		Args:    cobra.MaximumNArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return run(cmd, args, flags) },
	}
	addSetFlag(cmd, &flags.settings, "flows.0.packets=5")
	cmd.Flags().IntVar(&flags.jobs, "jobs", 0, "run `N` trials at once (default: one for each core)")
	cmd.Flags().BoolVar(&flags.json, "json", false, "print the result as JSON")
	cmd.Flags().StringVar(&flags.trace, "trace", "", "write every event to `FILE`, running one trial at a time")
	return cmd
}

func addSetFlag(cmd *cobra.Command, settings *[]string, example string) {
	cmd.Flags().StringArrayVar(settings, "set", nil, "change a setting: `KEY=VALUE`, such as "+example+"; may be repeated")
}

func run(cmd *cobra.Command, args []string, flags runFlags) (err error) {
	if flags.jobs < 0 || flags.jobs > maxJobs {
		return fmt.Errorf("--jobs must be from 1 to %d, or 0 for one for each core, not %d", maxJobs, flags.jobs)
	}
	path := ""
	if len(args) > 0 {
		if path = args[0]; path == "" {
			return errors.New("the scenario's path is empty")
		}
	}
	given, err := scenario.Compose(path, flags.settings...)
	if err != nil {
		return err
	}
	plan, err := scenario.NewPlan(given)
	if err != nil {
		return err
	}
	warn(cmd, plan.Warnings())

	bar := newProgressBar(cmd.ErrOrStderr())
	options := sim.Options{Jobs: flags.jobs, Progress: bar.show}
	if flags.trace != "" {
		file, createErr := sim.CreateTrace(flags.trace)
		if createErr != nil {
			return fmt.Errorf("--trace: %w", createErr)
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		options.Trace = file
	}

	ctx, stop := untilInterrupted()
	defer stop()
	bar.show(0, int(plan.Model().Scenario().GetTrials()))
	result, interruption := sim.Run(ctx, plan, options)
	bar.clear()
	if result == nil {
		return interruption
	}

	text := []byte(report.Text(result))
	if flags.json {
		if text, err = report.JSON(result); err != nil {
			return err
		}
	}
	if _, err := cmd.OutOrStdout().Write(text); err != nil || interruption == nil {
		return err
	}
	return interrupted{result.GetTrialsFinished(), result.GetScenario().GetTrials()}
}

type interrupted struct{ finished, total uint32 }

func (i interrupted) Error() string {
	return fmt.Sprintf("interrupted; the result is of the first %d of %d trials", i.finished, i.total)
}

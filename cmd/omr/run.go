package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"omrsim/study/report"
	"omrsim/study/scenario"
	"omrsim/study/sim"
)

type runFlags struct {
	studyFlags
	json  bool
	trace string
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
	flags.addTo(cmd)
	cmd.Flags().BoolVar(&flags.json, "json", false, "print the result as JSON")
	cmd.Flags().StringVar(&flags.trace, "trace", "", "write every event to `FILE`, running one trial at a time")
	return cmd
}

func run(cmd *cobra.Command, args []string, flags runFlags) (err error) {
	given, err := flags.scenario(args)
	if err != nil {
		return err
	}
	plan, err := scenario.NewPlan(given)
	if err != nil {
		return err
	}
	warn(cmd, plan.Warnings())

	options := sim.Options{Jobs: flags.jobs}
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
	bar := newProgressBar(cmd.ErrOrStderr(), "trials", 0, int(plan.Model().Scenario().GetTrials()))
	options.Progress = bar.show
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
	return interrupted(fmt.Sprintf("the result is of the first %d of %d trials", result.GetTrialsFinished(), result.GetScenario().GetTrials()))
}

package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"omrsim/study/campaign"
)

// tableFormat holds the flags that choose how a campaign is printed.
type tableFormat struct{ csv, json bool }

func (f *tableFormat) addTo(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.csv, "csv", false, "print CSV, with a row for each point")
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON, with each point's whole result")
	cmd.MarkFlagsMutuallyExclusive("csv", "json")
}

func (f *tableFormat) print(cmd *cobra.Command, c *campaign.Campaign) (err error) {
	var text []byte
	switch table := c.Table(); {
	case f.csv:
		text, err = table.CSV()
	case f.json:
		text, err = table.JSON()
	default:
		text = []byte(table.Text())
	}
	if err == nil {
		_, err = cmd.OutOrStdout().Write(text)
	}
	return err
}

type sweepFlags struct {
	studyFlags
	format tableFormat
	varied []string
	store  string
}

func sweepCommand() *cobra.Command {
	var flags sweepFlags
	cmd := &cobra.Command{
		Use:   "sweep [SCENARIO.toml]",
		Short: "Run a scenario at many settings, and store the results",
		Long: "Run a scenario at every combination of the varied keys' values.\n" +
			"Results go into the store as they finish, so a repeated command runs only what is missing.",
		Example: "  omr sweep --set trials=200 --vary radio.tx_power_dbm=21:30:3 --vary radio.rach=collision,sinr --csv",
		Args:    cobra.MaximumNArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return sweep(cmd, args, &flags) },
	}
	flags.addTo(cmd)
	flags.format.addTo(cmd)
	cmd.Flags().StringArrayVar(&flags.varied, "vary", nil, "`KEY=VALUES`: a list A,B,C or a range START:STOP:STEP; may be repeated")
	cmd.Flags().StringVar(&flags.store, "store", "omr-campaign", "keep the results in `FOLDER`, or nowhere if it is empty")
	return cmd
}

func sweep(cmd *cobra.Command, args []string, flags *sweepFlags) error {
	base, err := flags.scenario(args)
	if err != nil {
		return err
	}
	var axes []campaign.Axis
	for _, varied := range flags.varied {
		key, spec, found := strings.Cut(varied, "=")
		if !found {
			return fmt.Errorf("--vary takes KEY=VALUES, not %q", varied)
		}
		axes = append(axes, campaign.Axis{Key: strings.TrimSpace(key), Spec: spec})
	}
	c, err := campaign.New(base, axes, flags.store)
	if err != nil {
		return err
	}
	warn(cmd, c.Warnings())
	stored, total := c.Progress()
	if flags.store != "" {
		cmd.PrintErrf("omr: %s has %d of the %d points\n", flags.store, stored, total)
	}

	ctx, stop := untilInterrupted()
	defer stop()
	bar := newProgressBar(cmd.ErrOrStderr(), "points", stored, total)
	err = c.Run(ctx, flags.jobs, bar.show)
	bar.clear()
	if err != nil && ctx.Err() != nil {
		return interrupted("the same command goes on from the points that are stored")
	}
	if err != nil {
		return err
	}
	return flags.format.print(cmd, c)
}

func exportCommand() *cobra.Command {
	var format tableFormat
	cmd := &cobra.Command{
		Use:   "export FOLDER",
		Short: "Print all results in a campaign's store",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := campaign.Open(args[0])
			if err != nil {
				return err
			}
			warn(cmd, c.Warnings())
			return format.print(cmd, c)
		},
	}
	format.addTo(cmd)
	return cmd
}

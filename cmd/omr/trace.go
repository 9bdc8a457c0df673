package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"omrsim/study/report"
)

func traceCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "trace FILE",
		Short: "Print a trace as lines of JSON",
		Long:  "Print a trace as lines of JSON. One that is cut off is printed up to the cut, and then reported.",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer func() { _ = file.Close() }()
			if err := report.TraceLines(cmd.OutOrStdout(), file); err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			return nil
		},
	}
}

package main

import (
	"github.com/spf13/cobra"

	"omrsim/study/analysis"
	"omrsim/study/scenario"
)

func modelCommand() *cobra.Command {
	var flags studyFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "model [SCENARIO.toml]",
		Short: "Predict a scenario's result by the paper's analysis",
		Long: "Predict hops, delay and energy by the paper's formulas for OMR or GeRaF, without simulating.\n" +
			"Without a file, analyse the reference scenario. Warnings say where the formulas do not hold.",
		Example: "  omr model --set radio.tx_power_dbm=27",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			given, err := flags.scenario(args)
			if err != nil {
				return err
			}
			return predict(cmd, given, asJSON)
		},
	}
	addSetFlag(cmd, &flags.settings, "protocol=geraf")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the prediction as JSON, with each hop's distributions")
	return cmd
}

func predict(cmd *cobra.Command, given *scenario.Scenario, asJSON bool) error {
	plan, err := scenario.NewPlan(given)
	if err != nil {
		return err
	}
	prediction, err := analysis.Predict(plan.Model())
	if err != nil {
		return err
	}
	warn(cmd, plan.Warnings())
	warn(cmd, prediction.Warnings)
	text := []byte(prediction.Text())
	if asJSON {
		if text, err = prediction.JSON(); err != nil {
			return err
		}
	}
	_, err = cmd.OutOrStdout().Write(text)
	return err
}

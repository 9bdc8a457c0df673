package linklevel

import (
	"fmt"
	"strings"

	"omrsim/study/internal/chart"
)

// Finding is what one check measured.
type Finding struct {
	// Text is in Markdown.
	Text    string
	Figures []chart.Figure
	// Failures names each figure that is outside its tolerance.
	Failures []error
}

// Check is one experiment.
type Check struct {
	Name string
	Run  func(Lab) (*Finding, error)
}

// Checks lists the experiments.
func Checks() []Check {
	return []Check{
		{"uncoded", Lab.uncoded}, {"frames", Lab.frames}, {"cases", Lab.cases}, {"interference", Lab.interference},
		{"response", Lab.response}, {"spread", Lab.spread}, {"rach", Lab.rach}, {"carrier", Lab.carrier},
		{"thresholds", Lab.thresholds}, {"network", Lab.network},
	}
}

// table starts a table.
func (f *Finding) table(headings ...string) {
	f.Text += "\n"
	f.row(headings...)
	f.Text += strings.Repeat("|---", len(headings)) + "|\n"
}

func (f *Finding) row(cells ...string) { f.Text += "| " + strings.Join(cells, " | ") + " |\n" }

func (f *Finding) require(holds bool, format string, args ...any) {
	if !holds {
		f.Failures = append(f.Failures, fmt.Errorf(format, args...))
	}
}

var (
	snrAxis        = chart.Axis{Label: "Mean SNR at one branch", Unit: "dB"}
	frameErrorAxis = chart.Axis{Label: "Frame error rate", Log: true}
)

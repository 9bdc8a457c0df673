// Package paper redoes the evaluation of Bader, Abed-Meraim and Alouini (arXiv:1108.1914),
// and judges each of its claims. docs/paper.md has the outcome.
package paper

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"omrsim/study/internal/chart"
	"omrsim/study/internal/page"
	"omrsim/study/paper/internal/evaluation"
	"omrsim/study/paper/internal/measure"
)

// PageName is the file in the folder that has every figure and claim.
const PageName = "index.html"

// Options changes how the evaluation runs.
type Options struct {
	// Jobs is how many trials run at once. 0 means one for each core. It does not change the result.
	Jobs int
	// Quick takes few trials of each scenario, and so gives wide intervals.
	Quick bool
	// Format is that of the figures' files: svg, pdf or png. Empty means svg.
	Format string
	// Progress, if set, is called on Write's goroutine after each trial.
	Progress func(finished, total int)
}

// Write simulates the paper's scenarios, and writes the page and each figure with its CSV
// into the folder, which it makes if need be. It replaces what it wrote before, but no other file.
// It gives the claims as text for people, also if only writing fails.
func Write(ctx context.Context, folder string, options Options) (claims string, err error) {
	var lab measure.Lab
	if options.Quick {
		lab.MostTrials = measure.Groups
	}
	return write(ctx, folder, options, &lab)
}

func write(ctx context.Context, folder string, options Options, lab *measure.Lab) (claims string, err error) {
	if folder == "" {
		return "", errors.New("the folder's path is empty")
	}
	format := cmp.Or(options.Format, "svg")
	if err := chart.CheckFormat(format); err != nil {
		return "", err
	}
	path := filepath.Join(folder, PageName)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return "", err
	}
	if err := page.Check(path); err != nil {
		return "", err
	}
	chapters, err := evaluation.Evaluate(ctx, lab, options.Jobs, options.Progress)
	if err != nil {
		return "", err
	}
	whole := newPage(chapters, method(lab))
	// The page comes first, as it holds all figures should one of their files be refused.
	if err = whole.WriteFile(path); err == nil {
		err = chart.Save(folder, format, whole.Figures()...)
	}
	return claimsText(chapters) + "\n" + method(lab) + "\n", err
}

func method(lab *measure.Lab) string {
	runs, trials := lab.Size()
	text := fmt.Sprintf("From %d trials of %d scenarios. Each ± is a 95 %% confidence interval.", trials, runs)
	if lab.MostTrials > 0 {
		text += " This is a quick run: its figures are too rough to cite."
	}
	return text
}

package paper

import (
	"fmt"
	"strings"

	"omrsim/study/internal/chart"
	"omrsim/study/internal/page"
	"omrsim/study/paper/internal/evaluation"
)

var tones = map[string]page.Tone{
	string(evaluation.Holds): page.Good, string(evaluation.Fails): page.Bad,
	string(evaluation.Partly): page.Mixed, string(evaluation.Undecided): page.Mixed,
}

func newPage(chapters []evaluation.Chapter, method string) *page.Page {
	p := &page.Page{Title: "The OMR paper, claim by claim"}
	p.Text("This redoes the evaluation of Bader, Abed-Meraim and Alouini, arXiv:1108.1914. " + method)
	p.Text("Cost is mean energy × mean delay for a delivered packet of 100 bytes, over 2 km. " +
		"Energy is counted in two ways. The paper's terms leave out OMR's decoders outside the strip, duplicates, " +
		"and all that follows delivery, and GeRaF's bystanders. All energy is everything that the packet causes. Neither has idle energy.")
	p.Text("The paper gives no noise, frame lengths or receiving power, so those are omrsim's defaults. " +
		"Each check has a range that is our reading of the paper's words. " +
		"It holds if its whole interval is in that range, fails if none of it is, and is else undecided.")

	p.Section("Verdicts")
	verdicts := page.Table{Head: []string{"Claim", "Verdict", "Section"}, Tones: tones}
	for _, chapter := range chapters {
		for _, claim := range chapter.Claims {
			verdicts.Rows = append(verdicts.Rows, []string{claim.Text, string(claim.Verdict()), chapter.Heading})
		}
	}
	p.Table(verdicts)

	for _, chapter := range chapters {
		p.Section(chapter.Heading)
		p.Text(chapter.Text)
		for _, plot := range chapter.Plots {
			p.Figure(plot.Figure, plot.Caption)
		}
		if chapter.Replay != nil {
			p.Replay(chapter.Replay, "two-packets")
		}
		for _, table := range chapter.Tables {
			p.Table(table)
		}
		for _, claim := range chapter.Claims {
			checks := page.Table{Head: []string{"Claim: " + claim.Text, "Our figure", "Needs", "Verdict"}, Tones: tones}
			for _, check := range claim.Checks {
				checks.Rows = append(checks.Rows, []string{check.Label, check.Figure(), check.Needs(), string(check.Verdict())})
			}
			p.Table(checks)
		}
	}
	return p
}

func claimsText(chapters []evaluation.Chapter) string {
	var lines []string
	for _, chapter := range chapters {
		for _, claim := range chapter.Claims {
			lines = append(lines, fmt.Sprintf("%-15s%s\n", strings.ToUpper(string(claim.Verdict())), claim.Text))
			for _, check := range claim.Checks {
				line := fmt.Sprintf("  %-13s%s: %s", check.Verdict(), check.Label, check.Figure())
				if needs := check.Needs(); needs != "" {
					line += " (needs " + needs + ")"
				}
				lines = append(lines, line+"\n")
			}
		}
	}
	return chart.Plain(strings.Join(lines, ""))
}

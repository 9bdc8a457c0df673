// Command omr-adaptive-study measures the figures of docs/adaptive.md, and prints them as its tables.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"

	"omrsim/study/internal/chart"
)

// study holds the command's settings, and what it has measured.
type study struct {
	ctx        context.Context
	seed       uint64
	share      float64
	jobs       int
	streetFile string

	tables  []*table
	figures []chart.Figure
}

// publishedSeed and those just after it are kept for the published figures. Tune the rules on others.
const publishedSeed = 738_291_046_557

var parts = map[string]func(*study) error{
	"density": (*study).density,
	"voids":   (*study).voids,
	"streets": (*study).streets,
	"load":    (*study).load,
}

func main() {
	if err := run(os.Args[1:], os.Stdout); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "omr-adaptive-study:", err)
		os.Exit(1)
	}
}

func run(args []string, out io.Writer) error {
	s := &study{ctx: context.Background()}
	flags := flag.NewFlagSet("omr-adaptive-study [flags] density|voids|streets|load...", flag.ContinueOnError)
	flags.Uint64Var(&s.seed, "seed", publishedSeed, "the first seed")
	flags.Float64Var(&s.share, "share", 1, "the share of the trials to run")
	flags.IntVar(&s.jobs, "jobs", 0, "trials at once; 0 is one for each core")
	flags.StringVar(&s.streetFile, "nodes", "", "the node file for streets")
	plots := flags.String("plots", "", "a folder for the plots")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if err := s.check(flags.Args()); err != nil {
		return err
	}
	if *plots != "" { // a bad folder must not cost the whole run
		if err := os.MkdirAll(*plots, 0o777); err != nil {
			return err
		}
	}
	for _, name := range flags.Args() {
		s.tables = nil
		if err := parts[name](s); err != nil {
			return err
		}
		for _, t := range s.tables {
			if _, err := fmt.Fprintln(out, t.String()); err != nil {
				return err
			}
		}
	}
	if *plots == "" {
		return nil
	}
	return chart.Save(*plots, "svg", s.figures...)
}

func (s *study) check(names []string) error {
	if !(s.share > 0 && s.share <= 1000) {
		return errors.New("-share must be over 0 and at most 1000")
	}
	if len(names) == 0 {
		return errors.New("name one or more of density, voids, streets and load")
	}
	for _, name := range names {
		if parts[name] == nil {
			return fmt.Errorf("%q is none of density, voids, streets and load", name)
		}
		if name == "streets" && s.streetFile == "" {
			return errors.New("streets needs -nodes FILE")
		}
	}
	if s.streetFile == "" {
		return nil
	}
	_, err := os.Stat(s.streetFile)
	return err
}

// table is in Markdown.
type table struct{ strings.Builder }

func (s *study) table(columns ...string) *table {
	t := &table{}
	t.row(columns...)
	t.WriteString(strings.Repeat("|---", len(columns)) + "|\n")
	s.tables = append(s.tables, t)
	return t
}

func (t *table) row(cells ...string) { t.WriteString("| " + strings.Join(cells, " | ") + " |\n") }

// Package page builds one HTML file that needs no other, and no network.
package page

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"regexp"
	"slices"

	"omrsim/bridge"
	"omrsim/study/internal/chart"
	"omrsim/study/internal/ownfile"
	"omrsim/study/internal/replay"
)

var (
	//go:embed page.html page.css replay.js
	sources embed.FS
	kind    = ownfile.Kind{Name: "a report by omrsim", Signature: "<!DOCTYPE html>\n<html lang=\"en\" data-format=\"omrsim-report-"}
)

// Page is a title and what its methods add, in their order. All text is shown as it is,
// but for the subscripts of chart.Sub.
type Page struct {
	Title  string
	blocks []block
}

// block has one of its fields set.
type block struct {
	Heading, Text, Note string
	Table               *Table
	Figures             []figure
	Replay              *replayBlock
}

type figure struct {
	chart.Figure
	Caption string
}

type replayBlock struct {
	*replay.Replay
	Map figure
}

// Table has a cell for each heading in each row.
type Table struct {
	Head []string
	Rows [][]string
	// Tones colours the cells that have one of its texts.
	Tones map[string]Tone
}

// Tone is the colour of a verdict.
type Tone string

// The tones.
const (
	Good  Tone = "good"
	Mixed Tone = "mixed"
	Bad   Tone = "bad"
)

var numberCell = regexp.MustCompile(`^([-−± ]*\d(\PL|e[-+]| to )*)?$`)

// Numeric says of each column whether it has only numbers, which are set flush right.
func (t *Table) Numeric() []bool {
	numeric := slices.Repeat([]bool{true}, len(t.Head))
	for _, row := range t.Rows {
		for i := range min(len(row), len(numeric)) {
			numeric[i] = numeric[i] && numberCell.MatchString(row[i])
		}
	}
	return numeric
}

// Section starts a section, which the top of the page links to.
func (p *Page) Section(heading string) { p.blocks = append(p.blocks, block{Heading: heading}) }

// Text adds a paragraph.
func (p *Page) Text(text string) { p.blocks = append(p.blocks, block{Text: text}) }

// Note adds a paragraph that stands out, for warnings and for what is missing.
func (p *Page) Note(text string) { p.blocks = append(p.blocks, block{Note: text}) }

// Table adds a table.
func (p *Page) Table(table Table) { p.blocks = append(p.blocks, block{Table: &table}) }

// Figure adds a plot that can be saved as SVG, PDF and CSV. Plots that follow each other stand side by side.
func (p *Page) Figure(plot chart.Figure, caption string) {
	if len(p.blocks) == 0 || p.blocks[len(p.blocks)-1].Figures == nil {
		p.blocks = append(p.blocks, block{})
	}
	last := &p.blocks[len(p.blocks)-1]
	last.Figures = append(last.Figures, figure{plot, caption})
}

// Replay adds a map that steps through the rounds, with the packets' fates and the replay's notes.
// The name is that of its plot of all rounds.
func (p *Page) Replay(r *replay.Replay, name string) {
	whole := r.Figure()
	whole.Name = name
	p.blocks = append(p.blocks, block{Replay: &replayBlock{r, figure{Figure: whole}}})
	for _, note := range r.Notes {
		p.Note(note)
	}
}

// Figures lists the page's plots, for chart.Save.
func (p *Page) Figures() (plots []chart.Figure) {
	for _, b := range p.blocks {
		for _, f := range b.Figures {
			plots = append(plots, f.Figure)
		}
		if b.Replay != nil {
			plots = append(plots, b.Replay.Map.Figure)
		}
	}
	return plots
}

// HTML is the same for the same page.
func (p *Page) HTML() ([]byte, error) {
	style, _ := sources.ReadFile("page.css") // embedded
	script, _ := sources.ReadFile("replay.js")
	hash := func(source []byte) string {
		sum := sha256.Sum256(source)
		return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	layout, err := template.New("page.html").Funcs(template.FuncMap{
		"plain": chart.Plain,
		"rich":  func(text string) template.HTML { return template.HTML(chart.HTML(text)) },
		"svg":   func(f figure) template.HTML { return template.HTML(f.InlineSVG()) },
		"file": func(mediaType string, content []byte) template.URL {
			return template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(content))
		},
	}).ParseFS(sources, "page.html")
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = layout.Execute(&out, map[string]any{
		"Title": p.Title, "Blocks": p.blocks, "Version": bridge.Version,
		"Style": template.CSS(style), "Script": template.JS(script),
		"Policy": "default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'; style-src " + hash(style) + "; script-src " + hash(script),
	})
	return out.Bytes(), err
}

// Check says whether WriteFile would refuse the path, so that long work need not be done first.
func Check(path string) error { return kind.Check(path) }

// WriteFile replaces an earlier report, but no other file.
func (p *Page) WriteFile(path string) error {
	content, err := p.HTML()
	if err != nil {
		return err
	}
	return kind.Write(path, content)
}

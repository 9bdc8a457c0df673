// Package nodefile reads node positions from tables and GeoJSON as people have
// them. It guesses only where a file leaves one sensible reading, warns of
// anything that it leaves out, and otherwise names the setting that decides.
// docs/deployments.md states the rules.
package nodefile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"omrsim/bridge"
	"omrsim/bridge/schema"
	"omrsim/omrcore"
	"omrsim/study/internal/space"
	"omrsim/study/internal/textfile"
)

// File is a node file's content, and how it was read.
type File struct {
	Points []space.Point
	// IDs has one id for each point, or is nil.
	IDs []string

	Format   string
	Encoding string
	// Columns names the column behind each of id, x, y, z, latitude and longitude that has one.
	Columns map[string]string
	// Origin is where (0, 0) lies if the file has degrees.
	Origin   *LatLon
	Warnings []string
}

// row is one node, with its two coordinates in the file's order and unit.
type row struct {
	place  int // its line, or its feature's number
	id     string
	a, b   float64
	height float64
}

// reading is a file on its way to a File.
type reading struct {
	*File
	settings *schema.Field
	rows     []row
	// unit is what a row's place counts.
	unit string
	// firstName is what a message calls the first coordinate.
	firstName    string
	bad          []int
	firstProblem error
}

// Parse reads a file's bytes with the settings' columns, coordinates and so on.
func Parse(data []byte, settings *schema.Field) (*File, error) {
	text, err := textfile.Decode(data, settings.GetEncoding())
	if err != nil {
		return nil, err
	}
	return parse(text, settings)
}

// ErrMovement is for a file that package movement reads.
var ErrMovement = errors.New("the file is an ns-2 movement trace; give it as field.mobility_file")

var (
	startsAsJSON = regexp.MustCompile(`^[\s\x1e]*(\[\s*[{\["]|\{\s*")`)
	// GeoJSON with something before it gets a message about JSON, not about columns.
	hasFeatures = regexp.MustCompile(`"type"\s*:\s*"Feature`)
)

func parse(text textfile.Text, settings *schema.Field) (*File, error) {
	r := &reading{File: &File{Encoding: text.Encoding, Columns: map[string]string{}}, settings: settings}
	if text.Guessed {
		r.warn("the file is not Unicode and was read as %s; if that is wrong, set field.encoding", text.Encoding)
	}
	check, read := checkTableSize, r.readTable
	switch {
	case startsAsJSON.MatchString(text.Content), hasFeatures.MatchString(text.Content[:min(len(text.Content), 1000)]):
		check, read = checkGeoJSONSize, r.readGeoJSON
	case strings.Contains(text.Content, "$node_("):
		return nil, ErrMovement
	}
	if err := check(text.Content); err != nil {
		return nil, err
	}
	if err := read(text.Content); err != nil {
		if len(r.Warnings) > 0 { // a wrong guess is often the cause
			err = fmt.Errorf("%w (note: %s)", err, strings.Join(r.Warnings, "; also, "))
		}
		return nil, err
	}
	if len(r.bad) > 0 {
		slices.Sort(r.bad)
		r.warn("left out for want of a position: %s", r.places(r.bad))
	}
	if heightsM := space.Around(r.Points).Size().Z; heightsM > 1000 {
		r.warn(`the heights span %.0f m; field.z_column = "none" ignores them`, heightsM)
	}
	if r.Columns["id"] != "" {
		r.collectIDs()
	}
	return r.File, nil
}

func (r *reading) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// places lists the first few lines or features.
func (r *reading) places(numbers []int) string {
	const most = 8
	list := strings.Trim(strings.ReplaceAll(fmt.Sprint(numbers[:min(most, len(numbers))]), " ", ", "), "[]")
	switch {
	case len(numbers) == 1:
		return r.unit + " " + list
	case len(numbers) > most:
		list += ", …"
	}
	return r.unit + "s " + list
}

func (r *reading) collectIDs() {
	seen, repeated := map[string]bool{}, []int{}
	for _, row := range r.rows {
		if seen[row.id] && row.id != "" {
			repeated = append(repeated, row.place)
		}
		seen[row.id], r.IDs = true, append(r.IDs, row.id)
	}
	if len(repeated) > 0 {
		r.warn("each row is a node of its own, although an earlier one has the same id: %s", r.places(repeated))
	}
}

// take adds a node, or notes why there is none at its place.
func (r *reading) take(node row, problem error) {
	if problem == nil {
		r.rows = append(r.rows, node)
		return
	}
	if r.bad = append(r.bad, node.place); r.firstProblem == nil {
		r.firstProblem = fmt.Errorf("%s %d: %w", r.unit, node.place, problem)
	}
}

// keep takes the rows again, each with the problem that check finds.
func (r *reading) keep(check func(row) error) error {
	rows := r.rows
	r.rows = rows[:0]
	for _, row := range rows {
		r.take(row, check(row))
	}
	return r.judgeRows()
}

var errNoNodes = errors.New("the file has no node positions")

// judgeRows offers to skip bad rows only where that leaves some.
func (r *reading) judgeRows() error {
	switch {
	case len(r.rows) == 0:
		return cmp.Or(r.firstProblem, errNoNodes)
	case len(r.rows) > bridge.MaxNodes:
		return fmt.Errorf("the file has more than the limit of %d nodes", bridge.MaxNodes)
	case len(r.bad) > 0 && !r.settings.GetSkipBadRows():
		return fmt.Errorf("%w; mend it, or set field.skip_bad_rows = true to leave out such rows", r.firstProblem)
	}
	return nil
}

// place turns the rows into points.
func (r *reading) place(system coordinates) error {
	err := r.keep(func(node row) error {
		if max(math.Abs(node.a), math.Abs(node.b), math.Abs(node.height)) > omrcore.MaxCoordinateM {
			return fmt.Errorf("a coordinate is over the limit of %.0f m", omrcore.MaxCoordinateM)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if system != metres {
		return r.project(system)
	}
	for _, row := range r.rows {
		r.Points = append(r.Points, space.Point{X: row.a, Y: row.b, Z: row.height})
	}
	return nil
}

// Package nodefile reads node positions from tables and GeoJSON as people have
// them. It guesses only where a file leaves one sensible reading, warns of
// anything that it leaves out, and otherwise names the setting that decides.
// docs/deployments.md states the rules.
package nodefile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"omrsim/bridge"
	"omrsim/bridge/schema"
	"omrsim/omrcore"
	"omrsim/study/internal/space"
	"omrsim/study/internal/textfile"
)

const maxBytes = 256 << 20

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
	unit    string
	skipped []int
}

// Read reads the file at path with the settings' columns, coordinates and so on.
func Read(path string, settings *schema.Field) (*File, error) {
	text, err := textfile.Read(path, maxBytes, settings.GetEncoding())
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
	read := r.readTable
	switch {
	case startsAsJSON.MatchString(text.Content), hasFeatures.MatchString(text.Content[:min(len(text.Content), 1000)]):
		read = r.readGeoJSON
	case strings.Contains(text.Content, "$node_("):
		return nil, ErrMovement
	}
	if err := read(text.Content); err != nil {
		if text.Guessed {
			err = fmt.Errorf("%w (%s)", err, r.Warnings[0])
		}
		return nil, err
	}
	if len(r.skipped) > 0 {
		r.warn("left out %d without a position: %s", len(r.skipped), r.places(r.skipped))
	}
	if r.Columns["id"] != "" {
		for _, row := range r.rows {
			r.IDs = append(r.IDs, row.id)
		}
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

// take adds a node, or deals with the reason why there is none at its place.
func (r *reading) take(node row, problem error) error {
	switch {
	case len(r.rows) == bridge.MaxNodes:
		return fmt.Errorf("the file has more than the limit of %d nodes", bridge.MaxNodes)
	case problem == nil:
		r.rows = append(r.rows, node)
	case r.settings.GetSkipBadRows():
		r.skipped = append(r.skipped, node.place)
	default:
		return fmt.Errorf("%s %d: %w; mend it, or set field.skip_bad_rows = true to leave it out", r.unit, node.place, problem)
	}
	return nil
}

var errNoNodes = errors.New("the file has no node positions")

// place turns the rows into points.
func (r *reading) place(system coordinates) error {
	if len(r.rows) == 0 {
		return errNoNodes
	}
	if system != metres {
		return r.project(system)
	}
	for _, row := range r.rows {
		if max(math.Abs(row.a), math.Abs(row.b), math.Abs(row.height)) > omrcore.MaxCoordinateM {
			return fmt.Errorf("%s %d: a coordinate is over the limit of %g m", r.unit, row.place, omrcore.MaxCoordinateM)
		}
		r.Points = append(r.Points, space.Point{X: row.a, Y: row.b, Z: row.height})
	}
	return nil
}

package nodefile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"omrsim/study/internal/textfile"
)

// geoObject is any object of RFC 7946.
type geoObject struct {
	Type        string
	ID          json.RawMessage
	Features    []*geoObject
	Geometry    *geoObject
	Geometries  []*geoObject
	Coordinates json.RawMessage
	Properties  json.RawMessage
	// CRS is from before the RFC, and GIS programs still write it.
	CRS json.RawMessage
}

var webMercator = regexp.MustCompile(`\b(3857|900913|102100)\b`)

var crsInDegrees = regexp.MustCompile(`(?i)^(null)?$|CRS:?84|\b(4326|4269|4258|4283|7844|4979)\b`)

func (r *reading) readGeoJSON(content string) error {
	r.Format, r.unit = "GeoJSON", "feature"
	system := cmp.Or(coordinates(r.settings.GetCoordinates()), lonLat)
	features, err := r.geoFeatures(strings.ReplaceAll(content, "\x1e", " "))
	if err != nil {
		return err
	}
	for i, feature := range features {
		if feature == nil {
			feature = &geoObject{}
		}
		node := row{place: i + 1, id: r.geoID(feature)}
		positions, problem := feature.positions()
		if problem != nil {
			positions = [][3]float64{{}}
		}
		for _, position := range positions {
			node.a, node.b, node.height = position[0], position[1], position[2]
			if r.settings.GetZColumn() == noColumn {
				node.height = 0
			}
			r.take(node, problem)
		}
	}
	if name := r.settings.GetIdColumn(); name != "" && name != noColumn && r.Columns["id"] == "" {
		return fmt.Errorf("field.id_column: no feature has a property %q", name)
	}
	if grounded := slices.DeleteFunc(slices.Clone(r.rows), func(n row) bool { return n.height != 0 }); len(grounded) > 0 && len(grounded) < len(r.rows) {
		r.warn(`only some features have a height, and feature %d is the first at 0; field.z_column = "none" ignores heights`, grounded[0].place)
	}
	return r.place(system)
}

// geoFeatures also reads a sequence of documents, one for each feature.
func (r *reading) geoFeatures(content string) ([]*geoObject, error) {
	var features []*geoObject
	for decoder := json.NewDecoder(strings.NewReader(content)); ; {
		var document geoObject
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return features, nil
		case err != nil:
			return nil, geoSyntaxError(content, err)
		case document.Type == "":
			return nil, errors.New(`the file is JSON but not GeoJSON: it has no "type"`)
		case webMercator.Match(document.CRS):
			return nil, errors.New("the file is in Web Mercator, which stretches distances; export it in WGS 84")
		case r.settings.GetCoordinates() == "" && !crsInDegrees.Match(document.CRS):
			return nil, fmt.Errorf(`the file has its own coordinate system, %.100s; set field.coordinates = "metres" if that is its unit, or "lon-lat" if it has degrees`,
				strings.Join(strings.Fields(string(document.CRS)), " "))
		case strings.EqualFold(document.Type, "FeatureCollection"):
			features = append(features, document.Features...)
		default:
			features = append(features, &document)
		}
	}
}

func geoSyntaxError(content string, err error) error {
	if misfit, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("the file is JSON but not GeoJSON: %s is a JSON %s",
			strings.ToLower(cmp.Or(misfit.Field, "the whole")), misfit.Value)
	}
	offset := len(content)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = int(syntax.Offset)
	}
	return fmt.Errorf("line %d is not JSON: %w", textfile.LineAt(content, offset), err)
}

func (g *geoObject) positions() ([][3]float64, error) {
	if g == nil || g.Type == "" && g.Geometry == nil {
		return nil, errors.New("it has no geometry")
	}
	listed := []json.RawMessage{g.Coordinates}
	switch strings.ToLower(strings.TrimSpace(g.Type)) {
	case "feature", "":
		return g.Geometry.positions()
	case "geometrycollection":
		var all [][3]float64
		for _, part := range g.Geometries {
			some, err := part.positions()
			if err != nil {
				return nil, err
			}
			all = append(all, some...)
		}
		return all, errorIf(len(all) == 0, "it has no geometry")
	case "multipoint":
		listed = nil
		if json.Unmarshal(g.Coordinates, &listed) != nil || len(listed) == 0 {
			return nil, errors.New("its MultiPoint has no list of positions")
		}
	case "point":
	default:
		return nil, fmt.Errorf("it is a %.40q, not a Point", g.Type)
	}
	all := make([][3]float64, len(listed))
	for i, position := range listed {
		var numbers []json.Number
		err := json.Unmarshal(position, &numbers)
		for axis := 0; err == nil && axis < min(3, len(numbers)); axis++ {
			all[i][axis], err = numbers[axis].Float64()
		}
		if err != nil || len(numbers) < 2 {
			return nil, fmt.Errorf("%.60q is not a position", position)
		}
	}
	return all, nil
}

func errorIf(failed bool, text string) error {
	if failed {
		return errors.New(text)
	}
	return nil
}

// geoID is the property that field.id_column names, else the feature's id, else its property id or name.
func (r *reading) geoID(feature *geoObject) string {
	names := []string{"id", "name"}
	switch named := r.settings.GetIdColumn(); {
	case named == noColumn:
		return ""
	case named != "" && named != "id":
		names = []string{named}
	case jsonText(feature.ID) != "":
		r.Columns["id"] = "id"
		return jsonText(feature.ID)
	}
	var properties map[string]json.RawMessage
	_ = json.Unmarshal(feature.Properties, &properties) // they may be null
	keys := slices.Sorted(maps.Keys(properties))
	for _, name := range names {
		if i := slices.IndexFunc(keys, func(key string) bool { return strings.EqualFold(key, name) }); i >= 0 {
			r.Columns["id"] = keys[i]
			return jsonText(properties[keys[i]])
		}
	}
	return ""
}

func jsonText(value json.RawMessage) string {
	var text string
	if json.Unmarshal(value, &text) != nil {
		text = string(value)
	}
	return cleanID(text)
}

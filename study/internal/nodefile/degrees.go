package nodefile

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"omrsim/omrcore"
	"omrsim/study/internal/space"
)

// coordinates has the values of field.coordinates.
type coordinates string

const (
	undecided coordinates = ""
	metres    coordinates = "metres"
	latLon    coordinates = "lat-lon"
	lonLat    coordinates = "lon-lat"
)

// maxRadiusM keeps the projection's error in any distance below 0.31 %.
const maxRadiusM = 500e3

// LatLon is a place on the WGS 84 ellipsoid, in degrees.
type LatLon struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
}

// infer decides what coordinates are whose header does not say. likely is their
// order, should they be degrees, if the file shows it.
func (r *reading) infer(likely coordinates) (coordinates, error) {
	pairs := make([]space.Point, len(r.rows))
	fine := false // some value has four decimals or more
	for i, row := range r.rows {
		pairs[i] = space.Point{X: row.a, Y: row.b}
		fine = fine || hasDigitsBeyond(row.a, 1e3) || hasDigitsBeyond(row.b, 1e3)
	}
	box := space.Around(pairs)
	reachA, reachB := max(-box.Min.X, box.Max.X), max(-box.Min.Y, box.Max.Y)
	if max(reachA, reachB) > 180 || min(reachA, reachB) > 90 {
		return metres, nil
	}
	// A stray row, such as (0, 0) for a missing fix, must not hide the degrees around it.
	spread, offset := bulkOf(pairs)
	switch {
	case spread < 2 && offset > 2 && (fine || spread > 0 && spread < 0.5):
		// As metres the nodes would be a huddle far from their origin.
	case fine && spread < min(20, offset) || spread > 0 && spread < 0.5:
		return undecided, r.askCoordinates("could be metres or degrees")
	default:
		if fine {
			r.warn(`the coordinates were read as metres; if they are degrees, set field.coordinates = "lat-lon" or "lon-lat"`)
		}
		return metres, nil
	}
	switch {
	case reachA > 90:
		likely = lonLat
	case reachB > 90:
		likely = latLon
	case likely == undecided:
		return undecided, r.askCoordinates("look like degrees, in either order")
	}
	r.warn(`the coordinates were read as degrees (%s); if they are not, set field.coordinates = "metres"`, likely)
	return likely, nil
}

func (r *reading) askCoordinates(doubt string) error {
	first := r.rows[0]
	return fmt.Errorf(`coordinates such as (%g, %g) in %s %d %s: set field.coordinates to "metres", "lat-lon" or "lon-lat"`,
		first.a, first.b, r.unit, first.place, doubt)
}

func hasDigitsBeyond(x, scale float64) bool { return math.Abs(x*scale-math.Round(x*scale)) > 1e-6 }

// bulkOf measures the points around their median: twice the distance that holds
// most of them, and how far the median is from the origin.
func bulkOf(points []space.Point) (spread, offset float64) {
	values := make([]float64, len(points))
	median := func(of func(space.Point) float64) float64 {
		for i, p := range points {
			values[i] = of(p)
		}
		slices.Sort(values)
		return values[len(values)/2]
	}
	centre := space.Point{X: median(func(p space.Point) float64 { return p.X }), Y: median(func(p space.Point) float64 { return p.Y })}
	return 2 * median(centre.DistanceTo), centre.DistanceTo(space.Point{})
}

// project drops the nodes on the plane that touches the earth at their centre,
// with x to the east and y to the north. That works at the poles and across the date line.
func (r *reading) project(order coordinates) error {
	places := make([]LatLon, len(r.rows))
	var up r3.Vec
	for i, row := range r.rows {
		places[i] = LatLon{row.a, row.b}
		if order == lonLat {
			places[i] = LatLon{row.b, row.a}
		}
		if p := places[i]; math.Abs(p.Latitude) > 90 || p.Longitude < -180 || p.Longitude > 360 ||
			math.Abs(row.height) > omrcore.MaxCoordinateM {
			return fmt.Errorf("%s %d: latitude %g, longitude %g and height %g m are not on earth; check field.coordinates and the columns",
				r.unit, row.place, p.Latitude, p.Longitude, row.height)
		}
		up = r3.Add(up, places[i].up())
	}
	// Rounded to 0.1 m, so that the order of the rows does not move it.
	degrees := func(radians float64) float64 { return math.Round(radians*180/math.Pi*1e6) / 1e6 }
	r.Origin = &LatLon{degrees(math.Atan2(up.Z, math.Hypot(up.X, up.Y))), degrees(math.Atan2(up.Y, up.X))}
	east := LatLon{0, r.Origin.Longitude + 90}.up()
	north, origin := r3.Cross(r.Origin.up(), east), r.Origin.onEllipsoid()

	furthest, furthestM := 0, 0.0
	for i, place := range places {
		offset := r3.Sub(place.onEllipsoid(), origin)
		if r3.Norm(offset) > furthestM {
			furthest, furthestM = i, r3.Norm(offset)
		}
		r.Points = append(r.Points, space.Point{X: r3.Dot(offset, east), Y: r3.Dot(offset, north), Z: r.rows[i].height})
	}
	if furthestM > maxRadiusM {
		return fmt.Errorf(`%s %d: latitude %g, longitude %g is %.0f km from the nodes' centre, over the limit of %.0f km; mend it, or if these are not degrees set field.coordinates = "metres"`,
			r.unit, r.rows[furthest].place, places[furthest].Latitude, places[furthest].Longitude, furthestM/1e3, maxRadiusM/1e3)
	}
	return nil
}

// up is the ellipsoid's normal.
func (p LatLon) up() r3.Vec {
	sinLat, cosLat := math.Sincos(p.Latitude * math.Pi / 180)
	sinLon, cosLon := math.Sincos(p.Longitude * math.Pi / 180)
	return r3.Vec{X: cosLat * cosLon, Y: cosLat * sinLon, Z: sinLat}
}

func (p LatLon) onEllipsoid() r3.Vec {
	const equatorM, flattening = 6378137, 1 / 298.257223563
	const eccentricitySquared = flattening * (2 - flattening)
	up := p.up()
	radius := equatorM / math.Sqrt(1-eccentricitySquared*up.Z*up.Z)
	return r3.Vec{X: radius * up.X, Y: radius * up.Y, Z: radius * (1 - eccentricitySquared) * up.Z}
}

package scenario

import (
	"fmt"
	"math"
	"slices"

	"omrsim/bridge"
	"omrsim/bridge/schema"
	"omrsim/internal/stream"
	"omrsim/study/internal/space"
)

func poissonArea(field *schema.Field) space.Box {
	margin := field.GetMarginM()
	return space.Box{Min: Position{X: -margin, Y: -margin}, Max: Position{X: field.GetDistanceM() + margin, Y: margin}}
}

func expectedNodes(field *schema.Field) float64 {
	size := poissonArea(field).Size()
	return field.GetDensityPerKm2() / 1e6 * size.X * size.Y
}

func checkPoissonField(field *schema.Field) error {
	// Half the network's limit, which no draw will then reach.
	if nodes := expectedNodes(field); nodes > bridge.MaxNodes/2 {
		return fmt.Errorf("field.density_per_km2, distance_m and margin_m give %.3g nodes, over the limit of %d",
			nodes, bridge.MaxNodes/2)
	}
	return nil
}

// appendPoissonField walks along x in exponential steps, which gives the nodes a
// Poisson count and uniform positions at once.
func appendPoissonField(positions []Position, field *schema.Field, draws stream.Stream) []Position {
	area, expected := poissonArea(field), expectedNodes(field)
	size := area.Size()
	positions = slices.Grow(positions, int(expected+4*math.Sqrt(expected)))
	for walked := draws.Exponential(); walked < expected; walked += draws.Exponential() {
		positions = append(positions, Position{X: walked/expected*size.X + area.Min.X, Y: (2*draws.Float64() - 1) * area.Max.Y})
	}
	return positions
}

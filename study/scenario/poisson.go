package scenario

import (
	"fmt"
	"math"

	"omrsim/bridge"
	"omrsim/bridge/schema"
	"omrsim/internal/stream"
)

// The two nodes that every Poisson field starts with.
const (
	poissonSource bridge.NodeID = iota
	poissonSink
)

func expectedNodes(field *schema.Field) float64 {
	margin := field.GetMarginM()
	return field.GetDensityPerKm2() / 1e6 * (field.GetDistanceM() + 2*margin) * 2 * margin
}

func checkPoissonField(field *schema.Field) error {
	// Half the network's limit, which no draw will then reach.
	if nodes := expectedNodes(field); nodes > bridge.MaxNodes/2 {
		return fmt.Errorf("field.density_per_km2, distance_m and margin_m give %.3g nodes, over the limit of %d",
			nodes, bridge.MaxNodes/2)
	}
	return nil
}

// poissonField walks along x in exponential steps, which gives the nodes a
// Poisson count and uniform positions at once.
func poissonField(field *schema.Field, draws stream.Stream) []Position {
	margin, expected := field.GetMarginM(), expectedNodes(field)
	length := field.GetDistanceM() + 2*margin
	positions := make([]Position, 2, int(expected+4*math.Sqrt(expected))+2)
	positions[poissonSink].X = field.GetDistanceM()
	for walked := draws.Exponential(); walked < expected; walked += draws.Exponential() {
		positions = append(positions, Position{X: walked/expected*length - margin, Y: (2*draws.Float64() - 1) * margin})
	}
	return positions
}

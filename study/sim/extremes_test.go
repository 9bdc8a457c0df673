package sim

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"omrsim/bridge/schema"
	"omrsim/internal/settings"
	"omrsim/study/scenario"
)

// extremes has each numeric key at both ends of its range, but for the keys that size a run.
func extremes() (changes []string) {
	sizes := []string{"trials", "flows.0.packets", "flows.0.random_sources", "flows.0.random_sinks", "field.density_per_km2", "field.distance_m", "field.margin_m"}
	for _, key := range settings.Keys() {
		if (key.Type == settings.Number || key.Type == settings.Integer) && !slices.Contains(sizes, key.Path) {
			profile := ""
			if strings.HasPrefix(key.GetHelp(), "Custom profile") {
				profile = " radio.profile=custom"
			}
			changes = append(changes, fmt.Sprint(key.Path, "=", key.GetMin(), profile), fmt.Sprint(key.Path, "=", key.GetMax(), profile))
		}
	}
	return changes
}

func TestEverySettingAtEitherEndOfItsRangeRunsOrIsRefused(t *testing.T) {
	const small = "field.distance_m=150 field.margin_m=50 flows.0.packets=2 flows.1.source=2 "
	for _, variant := range variants {
		refused := 0
		for _, extreme := range extremes() {
			given, err := scenario.Compose("", strings.Fields(small+variant+" "+extreme)...)
			require.NoError(t, err)
			plan, err := scenario.NewPlan(given)
			if err != nil {
				refused++
				continue
			}
			result, err := Run(context.Background(), plan, Options{})
			require.NoError(t, err, "%s %s", variant, extreme)
			_, err = schema.JSON(result) // which takes finite figures only
			require.NoError(t, err, "%s %s", variant, extreme)
			require.Zero(t, result.GetPacketsInFlight(), "%s %s", variant, extreme)
		}
		require.Less(t, refused, len(extremes())/4, variant)
	}
}

package theory

import (
	"testing"

	"github.com/stretchr/testify/require"

	"omrsim/bridge"
	"omrsim/study/scenario"
)

func settingOf(t *testing.T, changes ...string) *Setting {
	t.Helper()
	given, err := scenario.Compose("", changes...)
	require.NoError(t, err)
	model, err := bridge.NewModel(given)
	require.NoError(t, err)
	setting, err := NewSetting(model)
	require.NoError(t, err)
	return &setting
}

// areaM2 counts the squares of half a metre, within 500 m of the origin, whose middles are inside.
func areaM2(inside func(x, y float64) bool) (area float64) {
	for x := -499.75; x < 500; x += 0.5 {
		for y := -499.75; y < 500; y += 0.5 {
			if inside(x, y) {
				area += 0.25
			}
		}
	}
	return area
}

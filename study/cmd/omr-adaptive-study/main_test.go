package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"omrsim/study/internal/chart"
	"omrsim/study/sim"
)

func smallStudy(t *testing.T) *study { return &study{ctx: t.Context(), seed: 1, share: 1} }

func measured(t *testing.T, trials int, settings ...string) *measurement {
	t.Helper()
	m, err := smallStudy(t).measure(trials, settings...)
	require.NoError(t, err)
	return m
}

func TestStripStaysWithin200TransmissionsInADenseField(t *testing.T) {
	for _, rach := range []string{"collision", "sinr"} {
		m := measured(t, 20, strip.settings, "field.density_per_km2=12000", "radio.rach="+rach)
		assert.Equal(t, 100.0, m.percent(delivered).Y, rach)
		assert.Less(t, m.mean(transmissions).Y, 200.0, rach)
		assert.InDelta(t, 8, m.result.Metrics.RelaysPerHop.GetMean(), 4, rach)
	}
}

func TestStripDeliversNoLessThanThePaperInASparseField(t *testing.T) {
	const sparse = "field.density_per_km2=600"
	assert.GreaterOrEqual(t, measured(t, 300, strip.settings, sparse).percent(delivered).Y, measured(t, 300, paper.settings, sparse).percent(delivered).Y)
}

func TestStripCostsATenthLessThanThePaperInTheReferenceScenario(t *testing.T) {
	assert.Less(t, ratio(measured(t, 100, strip.settings).cost(), measured(t, 100, paper.settings).cost()).High, 0.9)
}

func TestOnlyHopCountCrossesTheU(t *testing.T) {
	land := terrains[0]
	land.fields = 2
	for r, want := range map[rule]float64{strip: 0, hopCount: 100} {
		m, err := smallStudy(t).cross(&land, r)
		require.NoError(t, err)
		assert.Equal(t, want, m.percent(delivered).Y, r.name)
	}
}

func TestStreetsTellLinkedPairsFromTheOthers(t *testing.T) {
	// Two streets 5 km apart, each within one link from end to end.
	file := filepath.Join(t.TempDir(), "streets.csv")
	rows := "x,y\n"
	for _, x := range strings.Fields("0 10 20 30 40 50 5000 5010 5020 5030 5040 5050") {
		rows += x + ",0\n"
	}
	require.NoError(t, os.WriteFile(file, []byte(rows), 0o600))
	var out strings.Builder
	require.NoError(t, run([]string{"-share", "0.01", "-nodes", file, "streets"}, &out))
	for _, r := range allRules {
		assert.Regexp(t, `\| `+r.name+` \| [^|]+ \| 100\.0 [^|]+ \| 0\.0 `, out.String())
	}
	assert.Contains(t, out.String(), "| 12 | 30 |")
}

func TestPercentileHasTheBinomialsRanks(t *testing.T) {
	rows := make([]sim.PacketRow, 2000)
	for i := range rows {
		rows[i].TotalTransmissions = len(rows) - i
	}
	// 1,980 ± 1.96·√19.8, rounded up.
	assert.Equal(t, chart.Point{Y: 1980, Low: 1972, High: 1989}, (&measurement{trials: [][]sim.PacketRow{rows}}).percentile99())
	assert.True(t, math.IsNaN((&measurement{trials: [][]sim.PacketRow{rows[:300]}}).percentile99().Y), "too few for an upper end")
}

func TestRatioAddsRelativeErrorsInSquares(t *testing.T) {
	assert.Equal(t, "0.500 ± 0.025", plusMinus(ratio(chart.Estimate(0, 100, 3), chart.Estimate(0, 200, 8))))
}

func TestBadInputIsRefusedBeforeAnyWork(t *testing.T) {
	file := filepath.Join(t.TempDir(), "notes")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	for want, args := range map[string][]string{
		"name one or more":  {},
		`"lakes" is none`:   {"density", "lakes"},
		"-share must be":    {"-share", "NaN", "density"},
		"needs -nodes FILE": {"density", "streets"},
		"no such file":      {"-nodes", file + ".csv", "density", "streets"},
		"not a directory":   {"-plots", file, "density"},
	} {
		var out strings.Builder
		assert.ErrorContains(t, run(args, &out), want)
		assert.Empty(t, out.String())
	}
}

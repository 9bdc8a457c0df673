package scenario

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
)

func planOf(t *testing.T, document string) *Plan {
	t.Helper()
	parsed, err := ParseJSON([]byte(document))
	require.NoError(t, err)
	plan, err := NewPlan(parsed)
	require.NoError(t, err)
	return plan
}

func trialOf(t *testing.T, plan *Plan, number uint32) *Trial {
	t.Helper()
	trial, err := plan.Trial(number)
	require.NoError(t, err)
	return trial
}

func packetsOf(trial *Trial) []Packet {
	var all []Packet
	for packet, ok := trial.NextPacket(); ok; packet, ok = trial.NextPacket() {
		all = append(all, packet)
	}
	return all
}

func TestBadJSONNamesItsCause(t *testing.T) {
	for document, want := range map[string]string{
		"{\n\"seed\": 1,\n}":                "line 3 is not JSON",
		"":                                  "line 1 is not JSON",
		"[]":                                "exactly one object",
		"{} {}":                             "exactly one object",
		`{"radio": 3}`:                      "radio must be a table, not 3",
		`{"flows": {}}`:                     "flows must be a list of tables",
		`{"flows": [{"packets": "2"}]}`:     `flows.0.packets must be a whole number from 0 to 1000000000, not the text "2"`,
		`{"seed": null}`:                    "not null",
		`{"omr": {"rach_slot": 1}}`:         `the nearest is "omr.rach_slots"`,
		`{"aerials": "many", "version": 2}`: "has version 2",
	} {
		_, err := ParseJSON([]byte(document))
		assert.ErrorContains(t, err, want)
	}
}

func TestScenarioPastALimitIsRefused(t *testing.T) {
	for document, want := range map[string]string{
		`{"field": {"density_per_km2": 1e7}}`:               "2.24e+07 nodes, over the limit",
		`{"flows": [{"packets": 1000, "interval_s": 1e8}]}`: "flows.0: start_s, packets and interval_s",
	} {
		parsed, err := ParseJSON([]byte(document))
		require.NoError(t, err)
		_, err = NewPlan(parsed)
		assert.ErrorContains(t, err, want)
	}
}

func TestLongListsAreRefusedBeforeTheyAreParsed(t *testing.T) {
	list := []byte(strings.Repeat("1,", 2_500_001))
	_, err := ParseJSON(list)
	assert.ErrorContains(t, err, "over the limit of 2500000 values")
	_, err = ParseTOML(list)
	assert.ErrorContains(t, err, "over the limit of 2500000 values")
}

func TestFieldIsPoisson(t *testing.T) {
	// 0.4 km × 0.2 km at 500 nodes/km² holds 40 nodes, 10 in each quarter.
	plan := planOf(t, `{"field": {"density_per_km2": 500, "distance_m": 200, "margin_m": 100}}`)
	const trials = 4000
	counts := map[[2]bool][]float64{}
	for number := range uint32(trials) {
		positions := trialOf(t, plan, number).homes
		require.Equal(t, []Position{{}, {X: 200}}, positions[:2])
		for _, p := range positions[2:] {
			require.True(t, -100 <= p.X && p.X <= 300 && -100 <= p.Y && p.Y <= 100, "%v", p)
			quarter := [2]bool{p.X < 100, p.Y < 0}
			if counts[quarter] == nil {
				counts[quarter] = make([]float64, trials)
			}
			counts[quarter][number]++
		}
	}
	require.Len(t, counts, 4)
	for _, inQuarter := range counts {
		mean, variance := stat.MeanVariance(inQuarter, nil)
		assert.InDelta(t, 10, mean, 0.2) // both 4σ
		assert.InDelta(t, 10, variance, 0.92)
	}
	assert.InDelta(t, 0, stat.Correlation(counts[[2]bool{true, true}], counts[[2]bool{false, true}], nil), 0.064)
}

func TestTrialDependsOnSeedAndNumberAlone(t *testing.T) {
	field := func(document string, number uint32) []Position {
		return trialOf(t, planOf(t, document), number).homes
	}
	assert.Equal(t, field(`{}`, 3), field(`{"trials": 9, "radio": {"tx_power_dbm": 0}}`, 3))
	assert.NotEqual(t, field(`{}`, 3), field(`{}`, 4))
	assert.NotEqual(t, field(`{}`, 3), field(`{"seed": 2}`, 3))
	assert.Len(t, field(`{"field": {"density_per_km2": 0}}`, 0), 2)
}

func TestFlowsMergeInOrderOfTime(t *testing.T) {
	plan := planOf(t, `{"flows": [
		{"packets": 3, "start_s": 1, "payload_bytes": 10}, {"packets": 0},
		{"packets": 2, "interval_s": 2, "payload_bytes": 20}]}`)
	assert.Equal(t, []Packet{
		{0, 0, 1, 20}, {time.Second, 0, 1, 10}, {2 * time.Second, 0, 1, 10}, {2 * time.Second, 0, 1, 20}, {3 * time.Second, 0, 1, 10},
	}, packetsOf(trialOf(t, plan, 0)))
}

package sim

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"omrsim/bridge/schema"
	"omrsim/study/report"
	"omrsim/study/scenario"
)

func planWith(t testing.TB, changes ...string) *scenario.Plan {
	t.Helper()
	given, err := scenario.Compose("", changes...)
	require.NoError(t, err)
	plan, err := scenario.NewPlan(given)
	require.NoError(t, err)
	return plan
}

func resultOf(t testing.TB, plan *scenario.Plan, options Options) *schema.Result {
	t.Helper()
	result, err := Run(context.Background(), plan, options)
	require.NoError(t, err)
	return result
}

// The figures are an independent model's: see docs/validation.md.
func TestAgreesWithTheIndependentModel(t *testing.T) {
	for change, want := range map[string][4]float64{
		"seed=1":                     {19.00, 18.87, 134.2, 144.3},
		"field.density_per_km2=900":  {23.92, 22.72, 111.3, 119.9},
		"field.density_per_km2=1500": {16.43, 16.40, 162.1, 175.2},
		"field.distance_m=600":       {6.50, 6.42, 35.9, 44.8},
	} {
		result := resultOf(t, planWith(t, "trials=400", change), Options{})
		assert.GreaterOrEqual(t, result.GetDeliveryRatio(), 0.995, change) // the model's is 100 % to the nearest point
		assert.InEpsilon(t, want[0], result.Metrics.Rounds.GetMean(), 0.03, change)
		assert.InEpsilon(t, want[1], result.Metrics.Hops.GetMean(), 0.03, change)
		assert.InEpsilon(t, want[2], result.Metrics.Transmissions.GetMean(), 0.05, change)
		assert.InEpsilon(t, want[3], result.Metrics.TotalTransmissions.GetMean(), 0.05, change)
	}
}

var busy = []string{
	"trials=12", "field.distance_m=300", "field.margin_m=150", "field.mobility=random-waypoint",
	"flows.0.random_sources=3", "flows.0.packets=3", "flows.0.interval_s=0.05", "flows.0.traffic=poisson",
}

func TestResultDependsOnNeitherJobsNorTracing(t *testing.T) {
	plan := planWith(t, busy...)
	want := resultOf(t, plan, Options{Jobs: 1})
	assert.EqualValues(t, 12*3*3, want.GetPacketsSent())
	for _, options := range []Options{{Jobs: 2}, {Jobs: 7}, {Jobs: 100}, {Trace: &bytes.Buffer{}}} {
		assert.True(t, proto.Equal(want, resultOf(t, plan, options)), "%d jobs", options.Jobs)
	}
}

func TestCancelledRunGivesTheResultOfItsFirstTrials(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	cut, err := Run(ctx, planWith(t, "trials=1e9", "field.distance_m=100"), Options{Jobs: 3, Progress: func(finished, _ int) {
		if finished == 5 {
			cancel()
		}
	}})
	require.ErrorIs(t, err, context.Canceled)
	require.GreaterOrEqual(t, cut.GetTrialsFinished(), uint32(5))
	whole := resultOf(t, planWith(t, fmt.Sprint("trials=", cut.GetTrialsFinished()), "field.distance_m=100"), Options{})
	assert.True(t, proto.Equal(whole.Metrics, cut.Metrics))
}

// cancellingWriter ends a run from within its only trial.
type cancellingWriter struct {
	bytes.Buffer
	cancel func()
}

func (w *cancellingWriter) Write(data []byte) (int, error) {
	w.cancel()
	return w.Buffer.Write(data)
}

func TestCancellingStopsALongTrialAndLeavesACutTrace(t *testing.T) {
	const onlyBacksOff = "omr.positions=learned radio.tx_power_dbm=-100 omr.max_backoffs=1e6"
	for _, changes := range []string{"flows.0.packets=1e8", onlyBacksOff} {
		ctx, cancel := context.WithCancel(context.Background())
		trace := &cancellingWriter{cancel: cancel}
		result, err := Run(ctx, planWith(t, strings.Fields(changes)...), Options{Trace: trace})
		require.ErrorIs(t, err, context.Canceled)
		assert.Zero(t, result.GetTrialsFinished())
		assert.ErrorContains(t, report.TraceLines(&strings.Builder{}, trace), "cut off")
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestErrorsEndARun(t *testing.T) {
	_, err := Run(context.Background(), planWith(t), Options{Trace: fullDisk{}})
	assert.EqualError(t, err, "no space left")

	result, err := Run(context.Background(), planWith(t, "trials=9", "flows.0.source=99999"), Options{Jobs: 4})
	assert.ErrorContains(t, err, "no row 99999")
	assert.ErrorContains(t, err, "(trial 0)")
	assert.Nil(t, result)
}

// BenchmarkReferencePacket includes a new field for each packet.
func BenchmarkReferencePacket(b *testing.B) {
	plan := planWith(b, fmt.Sprint("trials=", b.N))
	b.ReportAllocs()
	b.ResetTimer()
	resultOf(b, plan, Options{Jobs: 1})
}

package evaluation

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"omrsim/study/paper/internal/measure"
)

func TestAnalysisAgreesWithSimulationAtTheCornersOfThePapersRange(t *testing.T) {
	var lab measure.Lab
	var runs []*measure.Run
	for protocol, powers := range map[string][]float64{"omr": {24, 27}, "geraf": {24, 33}} {
		for _, dBm := range powers {
			for _, perKm2 := range []float64{900, 1500} {
				runs = append(runs, lab.Want(60, set("protocol", protocol), power(dBm), density(perKm2)))
			}
		}
	}
	require.NoError(t, lab.Simulate(context.Background(), 0, nil))
	predictions, err := predictAll(runs)
	require.NoError(t, err)
	for i, run := range runs {
		for _, c := range compared {
			assert.InEpsilon(t, run.Mean(c.simulated)(measure.All), c.predicted(predictions[i]), c.tolerance/100,
				"%s at %s, GeRaF %v", c.name, setting(run), run.IsGeRaF())
		}
	}
}

func TestVerdictsNeedTheWholeInterval(t *testing.T) {
	of := func(low, high float64) Check {
		return Check{Interval: measure.Interval{Value: (low + high) / 2, Low: low, High: high}, needs: bounds{6, 9}}
	}
	inside, across, outside := of(6, 8), of(8, 9.5), of(9.5, 10)
	unvaried := check("", measure.Exactly(7), "", bounds{6, 9})
	for want, cases := range map[Verdict][][]Check{
		Holds:     {{inside}, {inside, fact("", measure.Exactly(0), "")}, {computed("", 7, "", atLeast(0))}},
		Fails:     {{outside}, {of(1, 5)}, {outside, across}},
		Undecided: {{across}, {of(0, 20)}, {inside, across}, {of(math.NaN(), math.NaN())}, {unvaried}},
		Partly:    {{inside, outside}},
	} {
		for _, checks := range cases {
			assert.Equal(t, want, Claim{Checks: checks}.Verdict(), checks)
		}
	}
}

func TestFiguresAreRoundedToTheirIntervals(t *testing.T) {
	for want, interval := range map[string][3]float64{
		"−7.43 ± 0.29":          {-7.432, -7.722, -7.142},
		"0.00 ± 0.39":           {-0.001, -0.391, 0.389},
		"1234 ± 250":            {1234, 984, 1484},
		"100.0 (97.5 to 100.0)": {100, 97.5, 100},
		"0.346":                 {0.3456, 0.3456, 0.3456},
		"0 ± ?":                 {0, math.NaN(), math.NaN()},
	} {
		assert.Equal(t, want, plusMinus(measure.Interval{Value: interval[0], Low: interval[1], High: interval[2]}))
	}
}

func curveOf(xs []float64, y func(float64) float64) curve {
	return curve{xs, each(each(xs, y), measure.Exactly)}
}

func TestFindsACurvesBottomAndCrossing(t *testing.T) {
	for _, bottom := range []float64{20, 25.2, 32.5} {
		bowl := curveOf(powersDBm, func(x float64) float64 { return math.Exp((x - bottom) * (x - bottom) / 50) })
		assert.InDelta(t, bottom, bowl.bottom()(measure.All), 1e-6)
	}
	falling := curveOf([]float64{0.05, 0.1, 0.5}, func(x float64) float64 { return 0.04 / (x * x) })
	assert.InDelta(t, 0.2, falling.crossing(1)(measure.All), 1e-12)
	assert.True(t, math.IsNaN(falling.crossing(100)(measure.All)))
}

func TestCostChargesLostPacketsToTheDeliveredOnes(t *testing.T) {
	run := measure.Run{Packets: make([]measure.Packet, 2)}
	run.Packets[0].Delivered, run.Packets[0].Delay, run.Packets[0].EnergyJ = true, 2e9, 3
	run.Packets[1].EnergyJ = 1
	assert.InDelta(t, (3+1)*2, allEnergy.edp(&run)(measure.All), 1e-12)
}

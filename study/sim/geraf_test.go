package sim

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// greedyHops is ideal greedy forwarding: each hop goes to the awake neighbour that is nearest to the
// sink. It shares no code with the simulator, and draws the awake neighbours anew for each try.
func greedyHops(random *rand.Rand, distanceM, rangeM, awakePerM2 float64) float64 {
	neighbours, hops := distuv.Poisson{Lambda: awakePerM2 * math.Pi * rangeM * rangeM, Src: random}, 1.0
	for distanceM > rangeM {
		best := distanceM
		for range int(neighbours.Rand()) {
			sin, cos := math.Sincos(2 * math.Pi * random.Float64())
			r := rangeM * math.Sqrt(random.Float64())
			best = min(best, math.Hypot(distanceM-r*cos, r*sin))
		}
		if best < distanceM {
			distanceM, hops = best, hops+1
		}
	}
	return hops
}

func TestGerafWithManyRegionsApproachesGreedyForwarding(t *testing.T) {
	random, greedy := rand.New(rand.NewPCG(1, 1)), make([]float64, 4000)
	for i := range greedy {
		greedy[i] = greedyHops(random, 2000, 185.04, 0.25*1200e-6)
	}
	ideal, previous := stat.Mean(greedy, nil), math.Inf(1)
	t.Logf("greedy: %.2f ± %.2f", ideal, 1.96*stat.StdDev(greedy, nil)/math.Sqrt(4000))
	for _, regions := range []string{"1", "4", "16", "64"} {
		hops := resultOf(t, planWith(t, "protocol=geraf", "radio.tx_power_dbm=33", "trials=150", "geraf.regions="+regions), Options{}).Metrics.Hops
		t.Logf("%s regions: %.2f ± %.2f", regions, hops.GetMean(), hops.GetCi95())
		assert.Less(t, hops.GetMean(), previous)
		previous = hops.GetMean()
	}
	assert.InEpsilon(t, ideal, previous, 0.015)
}

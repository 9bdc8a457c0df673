package theory

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestContourOfRelaysOnOneSpotIsACircle(t *testing.T) {
	for _, exponent := range []float64{3, 2.5} {
		s := settingOf(t, fmt.Sprint("radio.path_loss_exponent=", exponent))
		for _, relays := range []int{1, 2, 30} {
			radiusM := s.RangeM * math.Pow(float64(relays), 1/exponent)
			assert.InEpsilon(t, 40+math.Sqrt(radiusM*radiusM-60*60), s.ContourM(slices.Repeat([]Point{{40, 10}}, relays), 70), 1e-5)
		}
	}
}

func TestContourOfRelaysBesideTheAxis(t *testing.T) {
	s := settingOf(t)
	radiusM := s.RangeM * math.Cbrt(2)
	assert.InEpsilon(t, math.Sqrt(radiusM*radiusM-100*100), s.ContourM([]Point{{0, 100}, {0, -100}}, 0), 1e-5)
	assert.InDelta(t, 25, s.ContourM([]Point{{25, 100}}, 0), 0, "one relay there does not reach the axis")
}

func TestCapIsTheAreaBehindTheContour(t *testing.T) {
	for _, widthM := range []float64{100, 300} {
		s := settingOf(t, fmt.Sprint("omr.strip_width_m=", widthM))
		for _, depthM := range []float64{10, 60, 250} {
			counted := areaM2(func(x, y float64) bool {
				return math.Abs(y) < widthM/2 && x > -depthM && x < math.Sqrt(max(0, s.RangeM*s.RangeM-y*y))-s.RangeM
			})
			assert.InEpsilon(t, counted, s.capM2(depthM), 0.01, "w=%g depth=%g", widthM, depthM)
		}
	}
}

func TestSetbackIsNearTheMeanDistanceToTheNthNeighbour(t *testing.T) {
	s := settingOf(t)
	for j, tolerance := range map[int]float64{1: 1e-12, 2: 0.01, 10: 0.01} {
		exactM := math.Gamma(float64(j)+0.5) / math.Gamma(float64(j)) / math.Sqrt(s.AwakePerM2*math.Pi/2)
		assert.InEpsilon(t, exactM, s.setbackM(j), tolerance)
	}
}

func TestPoissonEqualsGonums(t *testing.T) {
	for _, mean := range []float64{0.01, 1, 7.5, 700} {
		counts := poisson(mean)
		assert.InDelta(t, 1, counts.mass(), 1e-11)
		for i, p := range counts.P {
			require.InEpsilon(t, distuv.Poisson{Lambda: mean}.Prob(float64(counts.First+i)), p, 1e-9)
		}
	}
}

// With so few slots, resolved and unresolved hops are both common.
func TestRecursionEqualsDrawingFromItsAssumptions(t *testing.T) {
	const paths = 20000
	s := settingOf(t, "omr.rach_slots=3", "field.density_per_km2=500", "field.distance_m=900")
	fit := Fit{PhiM: 8, Beta: 0.5}
	omr, err := s.OMRWith(fit)
	require.NoError(t, err)

	random := rand.New(rand.NewPCG(1, 2))
	draw := func(areaM2 float64) int {
		return int(distuv.Poisson{Lambda: s.AwakePerM2 * areaM2, Src: random}.Rand())
	}
	var relaysSum, retriesSum, decodersSum float64
	for range paths {
		senders := 0
		for senders == 0 {
			senders = draw(math.Pi * s.RangeM * s.RangeM / 2)
		}
		progressM, halfDiscM2 := 8*float64(senders)+0.5*s.RangeM, math.Pi*s.RangeM*s.RangeM/2
		slots, users := make([]int, senders), [3]int{}
		for i := range slots {
			slots[i] = random.IntN(3)
			users[slots[i]]++
		}
		relayingM2 := progressM*200 + 0.75*halfDiscM2
		if j := 1 + slices.IndexFunc(slots, func(slot int) bool { return users[slot] == 1 }); j > 0 {
			relayingM2 = s.capM2(s.setbackM(j)+progressM) - 0.25*s.capM2(s.setbackM(j))
		}
		relays := draw(relayingM2)
		for ; relays == 0; relays = draw(relayingM2) {
			retriesSum++
		}
		relaysSum += float64(relays)
		decodersSum += float64(draw(progressM*200 + 0.75*2*halfDiscM2))
	}
	second := omr.Hops[1]
	assert.InEpsilon(t, relaysSum/paths, second.Relays.Mean(), 0.015)
	assert.InEpsilon(t, decodersSum/paths, second.Decoders.Mean(), 0.015)
	assert.InEpsilon(t, retriesSum/paths, second.Retransmissions, 0.06)
	for _, hop := range omr.Hops {
		require.InDelta(t, 1, hop.Relays.mass(), 1e-9)
		require.InDelta(t, 1, hop.Decoders.mass(), 1e-9)
	}
}

func TestEqualStepsGiveTheirHopsDelayAndEnergy(t *testing.T) {
	s := settingOf(t, "field.density_per_km2=400")
	omr, err := s.OMRWith(Fit{Beta: 1})
	require.NoError(t, err)
	require.InDelta(t, 22, omr.HopCount, 1e-8, "2000 m in steps of 92.74 m")

	const frameS, idS, receiveW = 4.32e-3, 1.44e-3, 0.1
	transmitW, retries, energyJ, senders := math.Pow(10, -0.6), 0.0, 0.0, 1.0
	for i, hop := range omr.Hops {
		tries, decoders := 1+hop.Retransmissions, hop.Decoders.Mean()
		if i == 21 {
			tries = 1
		}
		retries += tries - 1
		energyJ += decoders*receiveW*frameS + tries*senders*transmitW*frameS + tries*senders*receiveW*idS + (senders*idS+decoders*frameS)*transmitW/104
		senders = hop.Relays.Mean()
	}
	require.Greater(t, retries, 1.0)
	assert.InEpsilon(t, energyJ, omr.Printed.EnergyJ, 1e-8)
	assert.InEpsilon(t, (22+retries)*frameS, omr.Printed.DelayS, 1e-8)
	assert.InEpsilon(t, 240e-6+(22+2*retries)*(frameS+120e-6)-120e-6, omr.Protocol.DelayS, 1e-8)
}

package theory

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestSplittingTwoAndThreeNodes(t *testing.T) {
	// Two nodes part with chance 1/2 a slot. Of three, one answers with chance 3/8, and two with 3/8.
	known := splits{}
	assert.Equal(t, split{slots: 2, answers: 2, replies: 2}, known.of(2))
	assert.InDelta(t, (1+3.0/8*2)/(6.0/8), known.of(3).slots, 1e-12)
}

func TestLensIsTheAreaNearerToTheSink(t *testing.T) {
	s := settingOf(t, "protocol=geraf")
	for _, at := range []struct{ remainingM, progressM float64 }{{100, 0}, {100, 70}, {2000, 30}} {
		counted := areaM2(func(x, y float64) bool {
			return math.Hypot(x, y) < s.RangeM && math.Hypot(at.remainingM-x, y) < at.remainingM-at.progressM
		})
		assert.InEpsilon(t, counted, s.lensM2(at.remainingM, at.progressM), 0.005)
	}
}

// playContention plays one hop slot by slot, and gives the winner's share of the forward area too.
func playContention(random *rand.Rand, regions int, perRegion float64) (c Contention, share float64) {
	inRegion, waiting := make([]int, regions), 0
	for c.EmptyCycles = -1; waiting == 0; c.EmptyCycles++ {
		for i := range inRegion {
			inRegion[i] = int(distuv.Poisson{Lambda: perRegion, Src: random}.Rand())
			waiting += inRegion[i]
		}
	}
	for ; inRegion[0] == 0; inRegion = inRegion[1:] {
		c.EmptySlots++
		c.Replies += float64(waiting)
	}
	for answering, colliders := inRegion[0], 0; ; {
		c.ContestedSlots++
		c.Answers += float64(answering)
		if answering == 1 {
			return c, (c.EmptySlots + random.Float64()) / float64(regions)
		}
		c.Replies += float64(waiting)
		if answering > 1 {
			colliders = answering
		}
		waiting, answering = colliders, 0
		for range colliders {
			answering += random.IntN(2)
		}
	}
}

func TestContentionEqualsPlayingIt(t *testing.T) {
	const hops = 40000
	s := settingOf(t, "protocol=geraf")
	random := rand.New(rand.NewPCG(3, 4))
	for _, candidates := range []float64{1, 4, 16} {
		var played Contention
		near := 0.0
		for range hops {
			c, share := playContention(random, s.Regions, candidates/float64(s.Regions))
			played.add(1.0/hops, c)
			if share < 0.4 {
				near += 1.0 / hops
			}
		}
		c := s.contention(candidates, &splits{})
		assert.InDelta(t, played.EmptyCycles, c.EmptyCycles, 0.015)
		assert.InDelta(t, played.EmptySlots, c.EmptySlots, 0.015)
		assert.InEpsilon(t, played.ContestedSlots, c.ContestedSlots, 0.01)
		assert.InEpsilon(t, played.Answers, c.Answers, 0.015)
		assert.InEpsilon(t, played.Replies, c.Replies, 0.02)
		assert.InDelta(t, near, s.winnerWithin(0.4, candidates), 0.01)
	}
}

func TestOneRegionAdvancesToTheHalfDiscsCentroid(t *testing.T) {
	s := settingOf(t, "protocol=geraf", "geraf.regions=1", "field.distance_m=30000")
	geraf, err := s.GeRaF()
	require.NoError(t, err)
	centroidM := 4 * s.RangeM / (3 * math.Pi)
	assert.InEpsilon(t, centroidM, geraf.Contention.ProgressM, 0.005)
	assert.InEpsilon(t, s.DistanceM/centroidM, geraf.HopCount, 0.005)
}

func TestPrintedHopIsThePapersFormula(t *testing.T) {
	s := settingOf(t, "protocol=geraf")
	const eta, me, mn, xi, np, ns, ts = 0.3, 0.7, 2.5, 0.45, 4, 104, 1.08e-3
	awake := 0.25 * 1200e-6 * math.Pi * s.RangeM * s.RangeM
	transmitJ := math.Pow(10, -0.6) * ts * ((me+5+eta*np)*ns + (1+2*me*xi)*awake + 1 + me + eta*np + xi*ns*awake/np + (2+3*ns)*(mn-1)) / ns
	receiveJ := 0.1 * ts * ((1+2*xi*me)*awake + 2 + me + eta*np + 3*(mn-1))
	hop := s.printedHop(Contention{EmptyCycles: eta, EmptySlots: me, ContestedSlots: mn, Forward: xi})
	assert.InEpsilon(t, transmitJ+receiveJ, hop.EnergyJ, 1e-12)
	assert.InEpsilon(t, 2*(eta*np+me+mn)*ts, hop.DelayS, 1e-12)
}

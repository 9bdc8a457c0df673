package omrcore

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEmptySlotsTellTheNumberOfSenders(t *testing.T) {
	const slots, draws = 16, 4000
	random := rand.New(rand.NewPCG(1, 1))
	for _, senders := range []int{1, 2, 8, 20} {
		mean := 0.0
		for range draws {
			occupied := map[int]bool{}
			for range senders {
				occupied[random.IntN(slots)] = true
			}
			mean += estimateSenders(len(occupied), slots) / draws
		}
		assert.InEpsilon(t, senders, mean, 0.06)
	}
	assert.Equal(t, 1.0, estimateSenders(0, slots), "somebody has sent the frame")
	assert.InDelta(t, math.Log(32)/math.Log(16.0/15), estimateSenders(slots, slots), 1e-9)
}

func TestEagernessRisesByAtMostSixTenthsAHop(t *testing.T) {
	config := adaptiveConfig(AdaptiveStrip)
	for e := range 256 {
		read := Steering{Eagerness: Eagerness(e)}
		for occupied := range config.RACHSlots + 1 {
			senders := estimateSenders(occupied, config.RACHSlots)
			factor := config.steer(read, senders).Eagerness.value() / read.Eagerness.value()
			require.LessOrEqual(t, factor, 1.6+1e-9)
			require.True(t, senders < 8 && factor >= 1 || senders > 8 && factor <= 1, "%d, %d slots: %g", e, occupied, factor)
		}
	}
}

func TestEagernessIsSteeredTowardEightSenders(t *testing.T) {
	config := adaptiveConfig(AdaptiveStrip)
	for _, c := range []struct {
		read    Eagerness
		senders float64
		want    float64
	}{
		{224, 1, 1.6}, {224, 4, math.Pow(2, 0.4)}, {224, 8, 1}, {224, 16, math.Pow(2, -0.4)},
		{240, 16, 1.6 * 1.6 * math.Pow(2, -0.4)},
		{240, 32, math.Pow(4, -0.4)}, // a hot spot
	} {
		// One step of the scale is 6 %.
		assert.InEpsilon(t, c.want, config.steer(Steering{Eagerness: c.read}, c.senders).Eagerness.value(), 0.03, "%+v", c)
	}
}

func TestRelayChance(t *testing.T) {
	config := adaptiveConfig(AdaptiveStrip)
	for name, c := range map[string]struct {
		eagerness             Eagerness
		retransmission        int
		margin, senders, want float64
	}{
		"at the edge":                       {224, 0, 1, 8, 1},
		"a faded frame's edge":              {224, 0, 0.3, 8, 1},
		"within":                            {224, 0, 4, 8, 1.0 / 16},
		"a retransmission doubles it":       {224, 2, 4, 8, 1.0 / 4},
		"up to certainty":                   {224, 1000, 4, 8, 1},
		"low eagerness thins the edge":      {216, 0, 1, 8, 1 / 1.6},
		"high eagerness deepens it":         {232, 0, 3.2, 8, 1.0 / 4},
		"few senders count as eagerness":    {224, 0, 4, 2, 1.0 / 4},
		"a crowd's edge is deeper, thinner": {224, 0, 2, 32, math.Pow(4, -0.8)},
	} {
		assert.InDelta(t, c.want, config.relayChance(c.eagerness, c.retransmission, c.margin, c.senders), 1e-9, name)
	}
}

func TestHelpChance(t *testing.T) {
	config := adaptiveConfig(AdaptiveStrip)
	assert.InDelta(t, 0.25*0.75, config.helpChance(224, 1, 8), 1e-9)
	assert.InDelta(t, 0.5/1.6/1.6*0.5, config.helpChance(216, 2, 16), 1e-9)
	assert.InDelta(t, 31.0/32, config.helpChance(255, 1, 1), 1e-9)
	for _, config.RACHSlots = range []int{4, 16, 64} {
		assert.LessOrEqual(t, config.helpChance(255, 3, estimateSenders(config.RACHSlots, config.RACHSlots)), 0.0, "a full RACH")
	}
}

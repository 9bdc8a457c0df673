package measure

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"omrsim/ofdmphy"
)

// chain has nodes 80 m apart, of which each reaches only the next. One more hears the source from outside the strip.
func chain(t *testing.T, changes ...string) Packet {
	t.Helper()
	var lab Lab
	run := lab.Want(1, append([]string{
		"field.density_per_km2=0", "field.distance_m=240", "radio.duty_cycle=1", "omr.strip_width_m=100",
		"field.points.0.id=a", "field.points.0.x_m=80", "field.points.1.id=b", "field.points.1.x_m=160",
		"field.points.2.id=aside", "field.points.2.x_m=-30", "field.points.2.y_m=80",
	}, changes...)...)
	run.KeepSenders = true
	require.NoError(t, lab.Simulate(context.Background(), 1, nil))
	require.Len(t, run.Packets, 1)
	return run.Packets[0]
}

var (
	transmitW = ofdmphy.WattsFromDBm(24)
	hearingW  = 0.1 + transmitW/104
)

func TestCountsOMRsTerms(t *testing.T) {
	p := chain(t)
	assert.Equal(t, []int{3, 4, 3}, []int{p.Hops, p.Decoders, p.StripDecoders})
	assert.InEpsilon(t, 3*(transmitW*4.32e-3+hearingW*1.44e-3+hearingW*4.32e-3), p.PaperEnergyJ, 1e-12)
	assert.InDelta(t, 240/ofdmphy.SpeedOfLight, p.FlightS, 2e-9)
	require.Len(t, p.Senders, 3)
	assert.InDelta(t, 160, p.Senders[2][0].X, 0)
	assert.Empty(t, p.Retries)
}

func TestCountsRetriesAtTheirHop(t *testing.T) {
	// The second relay is inside the strip once that has grown twice.
	p := chain(t, "field.points.1.y_m=40", "omr.strip_width_m=10")
	require.True(t, p.Delivered)
	assert.Equal(t, []int{0, 2}, p.Retries)
}

func TestCountsGeRaFsTerms(t *testing.T) {
	p := chain(t, "protocol=geraf", "geraf.regions=1")
	// Each hop has an RTS that two nodes read, one CTS slot, the data and an ACK.
	assert.Equal(t, 3, p.Slots)
	assert.InEpsilon(t, 3*(transmitW*(3*1.08e-3+2.28e-3)+hearingW*(4*1.08e-3+2.28e-3)), p.PaperEnergyJ, 1e-12)
	assert.Less(t, p.PaperEnergyJ, p.EnergyJ)
}

func TestEqualScenariosShareOneRunWhateverTheJobs(t *testing.T) {
	simulate := func(jobs int) []Packet {
		var lab Lab
		few, many := lab.Want(3, "field.distance_m=300"), lab.Want(9, "radio.tx_power_dbm=24", "field.distance_m=300")
		require.Same(t, few, many)
		lab.Want(5, "field.distance_m=200")
		require.NoError(t, lab.Simulate(context.Background(), jobs, nil))
		require.Len(t, many.Packets, 9)
		return many.Packets
	}
	assert.Equal(t, simulate(1), simulate(4))
}

func TestABadChangeFailsTheSimulation(t *testing.T) {
	var lab Lab
	lab.Want(1, "radio.power=3")
	assert.ErrorContains(t, lab.Simulate(context.Background(), 1, nil), "radio.power")
}

func TestIntervalsOfARatioCoverItsTrueValue(t *testing.T) {
	const experiments = 1000
	random, covered := rand.New(rand.NewPCG(7, 8)), 0.0
	energyJ := func(p *Packet) float64 { return p.EnergyJ }
	for range experiments {
		// The runs share a draw in each trial, as they share a field, and differ in length.
		var short, long Run
		for trial := range 120 {
			shared := 3 * random.NormFloat64()
			add := func(run *Run, mean float64) {
				p := Packet{Trial: trial}
				p.EnergyJ = mean + shared + random.NormFloat64()
				run.Packets = append(run.Packets, p)
			}
			if add(&long, 20); trial < 100 {
				add(&short, 30)
			}
		}
		if i := short.Mean(energyJ).Over(long.Mean(energyJ)).Estimate(); i.Low <= 1.5 && 1.5 <= i.High {
			covered++
		}
	}
	assert.InDelta(t, 0.95, covered/experiments, 3*math.Sqrt(0.95*0.05/experiments))
}

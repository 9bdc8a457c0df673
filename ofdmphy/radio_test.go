package ofdmphy

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const us = time.Microsecond

func TestProfilesHaveTheirStandardsSymbols(t *testing.T) {
	for name, want := range map[string]struct {
		symbolUs, bandwidthHz float64
	}{
		"sun-ofdm": {120, 1.0833e6},
		"lte":      {(2048 + 144) / 30.72, 4.5e6},
		"802.16e":  {(512 + 64) / 5.6, 4.59375e6},
		"802.11g":  {4, 16.25e6},
	} {
		profile, err := ProfileNamed(name)
		require.NoError(t, err)
		assert.InDelta(t, want.symbolUs*1000, float64(profile.Symbol()), 1, name)
		assert.InDelta(t, want.bandwidthHz, profile.BandwidthHz(), 50, name)
	}
	_, err := ProfileNamed("zigbee")
	assert.ErrorContains(t, err, "zigbee")
}

func TestModulationsHaveThePapersThresholds(t *testing.T) {
	for name, want := range map[string]float64{"dqpsk": 12.8, "8-dpsk": 15.6, "16-dpsk": 18.5, "qpsk": 10.85} {
		modulation, err := ModulationNamed(name)
		require.NoError(t, err)
		assert.InDelta(t, want-3, modulation.ThresholdDB(3), 1e-12, name)
	}
	_, err := ModulationNamed("fsk")
	assert.ErrorContains(t, err, "fsk")
}

func TestAirtimeFollowsFromTheFields(t *testing.T) {
	sun, err := ProfileNamed("sun-ofdm")
	require.NoError(t, err)
	dqpsk, sixteen := Modulation{BitsPerTone: 2}, Modulation{BitsPerTone: 4}
	size := FieldBytes{ID: 8, Header: 34, RACH: 16 * 9, Payload: 104}

	// 12 ID bits and 96 other bits a symbol: 6 pilots + ⌈64/12⌉ + ⌈272/96⌉ + 1152/96 + ⌈832/96⌉.
	assert.Equal(t, Airtime{6 * 120 * us, 12 * 120 * us, 15 * 120 * us, 27 * 120 * us, 36 * 120 * us}, sun.Airtime(dqpsk, size))
	// 192 bits a symbol: 12 + 2 + 6 + 5.
	assert.Equal(t, 25*120*us, sun.Airtime(sixteen, size).End)
	size.RACH *= 2
	assert.Equal(t, 48*120*us, sun.Airtime(dqpsk, size).End)
	assert.InDelta(t, 800e3, sun.BitsPerSecond(dqpsk), 1e-6)
}

func TestReferenceLinkBudget(t *testing.T) {
	required := RequiredSINR(5, 0.2)
	assert.InDelta(t, 11.51, 10*math.Log10(required), 0.005)
	// Exponential fading around that mean is below 5 dB a fifth of the time.
	assert.InDelta(t, 0.2, 1-math.Exp(-FromDB(5)/required), 1e-12)

	loss := NewPathLoss(2.4e9, 3)
	assert.InDelta(t, -57.068, 10*math.Log10(loss.Gain(1)), 0.0005)
	for dbm, rangeM := range map[float64]float64{24: 92.74, 33: 185.04} {
		assert.InDelta(t, rangeM, loss.RangeM(required*WattsFromDBm(-103.6)/WattsFromDBm(dbm)), 0.005)
	}
}

func TestPathLossFollowsItsExponentDownToOneMetre(t *testing.T) {
	for _, exponent := range []float64{2, 3, 3.7} {
		loss := NewPathLoss(868e6, exponent)
		assert.InEpsilon(t, 2*math.Pow(0.345383/(4*math.Pi*50), exponent), loss.Gain(50), 1e-5)
		assert.InEpsilon(t, 50, loss.RangeM(loss.Gain(50)), 1e-12)
		assert.Equal(t, loss.Gain(1), loss.Gain(0))
		assert.Zero(t, loss.RangeM(1))
	}
}

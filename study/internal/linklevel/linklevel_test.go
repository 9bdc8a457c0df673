package linklevel

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"omrsim/study/internal/modem"
)

var lab = Lab{Context: context.Background()}

func TestTheGeneralFormulaGivesTheClosedForms(t *testing.T) {
	bpsk, qpsk, dqpsk := modem.Keying{BitsPerTone: 1}, modem.Keying{BitsPerTone: 2}, modem.Keying{BitsPerTone: 2, Differential: true}
	dbpsk := modem.Keying{BitsPerTone: 1, Differential: true}
	for _, snr := range []float64{1, 4, 12} {
		mu := math.Sqrt(snr / (2 + snr))
		p := (1 - mu) / 2
		rho := snr / (1 + snr)
		for name, c := range map[string][2]float64{
			"BPSK":               {math.Erfc(math.Sqrt(snr)) / 2, textbookBER(bpsk, snr, 1, false)},
			"QPSK":               {math.Erfc(math.Sqrt(snr/2)) / 2, textbookBER(qpsk, snr, 1, false)},
			"DBPSK":              {math.Exp(-snr) / 2, textbookBER(dbpsk, snr, 1, false)},
			"QPSK, Rayleigh":     {p, textbookBER(qpsk, snr, 1, true)},
			"QPSK, two branches": {p * p * (3 - 2*p), textbookBER(qpsk, snr, 2, true)},
			"DBPSK, Rayleigh":    {1 / (2 + 2*snr), textbookBER(dbpsk, snr, 1, true)},
			"DQPSK, Rayleigh":    {(1 - rho/math.Sqrt(2-rho*rho)) / 2, textbookBER(dqpsk, snr, 1, true)},
		} {
			assert.InEpsilon(t, c[0], c[1], 1e-6, name)
		}
	}
}

func TestUncodedErrorsAreTheTextbooks(t *testing.T) {
	for _, c := range bitChannels {
		for _, modulation := range modulations {
			snrsDB := []float64{c.textbookDB(modulation, 0.1), c.textbookDB(modulation, 0.01)}
			rates, err := lab.bitErrors(modulation, c, snrsDB, 100, uncodedRate)
			require.NoError(t, err)
			for i, rate := range rates {
				assert.Less(t, rate.standardErrorsFrom(c.textbook(modulation, snrsDB[i])), float64(mostStandardErrors), "%s, %s", c.name, modulation)
				assert.Less(t, rate.halfWidth(), 0.2*rate.value)
			}
		}
	}
}

func TestTheCommittedTablesComeFromTheModem(t *testing.T) {
	committed, err := os.ReadFile("../../../ofdmphy/fading_tables.go")
	require.NoError(t, err)
	assert.True(t, strings.HasPrefix(string(committed), TablesSignature))
	row, err := lab.calibrate(table{"id", 1, 1})
	require.NoError(t, err)
	assert.Contains(t, string(committed), row)

	// Every row's third level is the SINR at which 1 − exp(−4/9), or 36 %, of the fields fail. 0.4 dB makes that 23 or 50 %.
	for _, each := range tables() {
		_, rest, found := strings.Cut(string(committed), fmt.Sprintf("{%q, %d, %d,", each.modulation, each.branches, each.pilotSymbols))
		require.True(t, found, each)
		var skipped, sinrDB float64
		_, err := fmt.Sscanf(rest, "%g, %g, [...]float64{%g, %g, %g", &skipped, &skipped, &skipped, &skipped, &sinrDB)
		require.NoError(t, err)
		read, err := measure(lab, each.radio(), checkSeed, 300, func(b *bench) func() bool {
			return func() bool {
				b.paths = append(b.paths, modem.Path{Waveform: b.sent, Gains: [modem.MaxBranches]complex128{1, 1}})
				b.hear()
				return b.readsAt(sinrDB-toDB(float64(each.branches)), b.sent, each.field(b))
			}
		})
		require.NoError(t, err)
		assert.InDelta(t, math.Exp(-4.0/9), shareOf(read, func(read bool) bool { return read }).value, 0.1, each)
	}
}

func TestTheAbstractionIsWithinADecibelOfTheModem(t *testing.T) {
	for i, count := range transmitterCounts {
		c, err := lab.compare(referenceScene(modulations[i], 2-i%2, count), 500)
		require.NoError(t, err)
		assert.InDelta(t, 0, gapDB(c.abstractionDB, c.modemDB, 0.1).value, toleranceDB, count)
	}
}

// The modem's figure is from "omr-modem check frames", which takes too long here. With a fixed β the gap is 1.9 dB.
func TestTheHighestModulationIsWithinADecibelAtRareErrors(t *testing.T) {
	const modemDB = 22.8
	neededDB, err := lab.abstractionNeeds(referenceScene("16-dpsk", 1, 4), 5000)
	require.NoError(t, err)
	assert.InDelta(t, modemDB, snrForDB(neededDB, 0.01), toleranceDB)
}

func TestTheCombinedResponseIsExponentialWithTheSummedPower(t *testing.T) {
	powers, err := lab.tonePowers(4, 1000)
	require.NoError(t, err)
	distance, limit := distanceFromExponential(powers)
	assert.Less(t, distance, limit)
	for i := range powers {
		powers[i] *= 1.3
	}
	distance, _ = distanceFromExponential(powers)
	assert.Greater(t, distance, limit)
}

func TestErrorsRiseBeyondThePrefixAndWithACarrierOffset(t *testing.T) {
	loss := func(s scene) (fromSamples, abstracted float64) {
		a, b, err := lab.lossRates(s, 20, 100)
		require.NoError(t, err)
		return a.value, b.value
	}
	fromSamples, abstracted := loss(lateCopy("16-dpsk", 23*time.Microsecond))
	assert.Less(t, max(fromSamples, abstracted), 0.05)
	fromSamples, abstracted = loss(lateCopy("16-dpsk", 46*time.Microsecond))
	assert.Greater(t, min(fromSamples, abstracted), 0.6)

	fromSamples, _ = loss(detuned("dqpsk", wholeFrame, 2, 20))
	assert.Less(t, fromSamples, 0.05)
	fromSamples, _ = loss(detuned("dqpsk", wholeFrame, 2, 3000))
	assert.Greater(t, fromSamples, 0.6)
}

func TestADifferentialSlotSurvivesAnOffsetButNoCollision(t *testing.T) {
	loss := func(c slotCase, offset time.Duration) float64 {
		lost, err := lab.slotLoss(c, offset, 100)
		require.NoError(t, err)
		return lost.value
	}
	assert.Zero(t, loss(differentialSlot, 23*time.Microsecond))
	assert.Zero(t, loss(coherentSlot, 0))
	assert.Greater(t, loss(coherentSlot, 8*time.Microsecond), 0.9)
	assert.Greater(t, loss(collidingSlot, 8*time.Microsecond), 0.9)
}

func TestResultsDoNotDependOnJobs(t *testing.T) {
	s := referenceScene("dqpsk", 1, 2)
	s.part = headerAlone
	assert.Equal(t, must(Lab{lab.Context, 1}.compare(s, 250)), must(Lab{lab.Context, 3}.compare(s, 250)))
}

func TestTheSearchFindsAThreshold(t *testing.T) {
	above := func(db float64) func(float64) bool { return func(snrDB float64) bool { return snrDB >= db } }
	for _, db := range []float64{-20, 3.3, 47} {
		assert.InDelta(t, db, neededDB(above(db), 3, anyDB), 0.07)
	}
	assert.Equal(t, math.Inf(-1), neededDB(above(2), 3, 3))
	assert.Equal(t, math.Inf(1), neededDB(above(math.Inf(1)), 3, 3))
}

// The 90th percentile of n uniform values has a standard error of √(0.09/n).
func TestTheIntervalOfALevelIsTheQuantilesOwn(t *testing.T) {
	random, values, shifted := rand.New(rand.NewPCG(1, 1)), make([]float64, 10000), make([]float64, 10000)
	for i := range values {
		values[i] = random.Float64()
		shifted[i] = values[i] + 2
	}
	level, gap := levelDB(values, 0.1), gapDB(shifted, values, 0.1)
	assert.InDelta(t, 0.9, level.value, 0.01)
	assert.InEpsilon(t, 2*1.96*0.003, level.high-level.low, 0.3)
	assert.InDeltaSlice(t, []float64{2, 2, 2}, []float64{gap.low, gap.value, gap.high}, 1e-9)
}

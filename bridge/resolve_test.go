package bridge

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"omrsim/bridge/schema"
	"omrsim/internal/settings"
)

func resolved(t *testing.T, changes ...string) *schema.Scenario {
	scenario, err := Resolve(scenarioWith(t, changes...))
	require.NoError(t, err)
	return scenario
}

func TestDerivedSettings(t *testing.T) {
	reference := resolved(t).Radio
	assert.Equal(t, -103.6, reference.GetNoiseDbm())
	assert.Equal(t, 0.00432, reference.GetSleepCycleS())
	assert.Equal(t, 5.0, reference.GetThresholdDb())

	assert.InDelta(t, -103.6+11.761, resolved(t, "radio.profile=802.11g").Radio.GetNoiseDbm(), 1e-3) // 15 times the band
	assert.Equal(t, -90.0, resolved(t, "radio.profile=lte", "radio.noise_dbm=-90").Radio.GetNoiseDbm())
	assert.InDelta(t, 15.6-3.5, resolved(t, "radio.modulation=8-dpsk", "radio.threshold_db=1").Radio.GetThresholdDb(), 1e-12)
	// An empty payload leaves one symbol of CRC after the 27 that end the RACH.
	assert.Equal(t, 28*120e-6, resolved(t, "flows.1.payload_bytes=0").Radio.GetSleepCycleS())
}

func TestCustomProfileStartsAsTheReferenceOne(t *testing.T) {
	assert.Equal(t, namedProfile("sun-ofdm"), profileOf(resolved(t, "radio.profile=custom").Radio))
	wifi := resolved(t, "radio.profile=custom", "radio.tones=52", "radio.tone_spacing_hz=312500", "radio.pilot_symbols=4")
	assert.Equal(t, namedProfile("802.11g"), profileOf(wifi.Radio))
}

func TestEveryChoiceInTheSchemaResolvesAndStaysResolved(t *testing.T) {
	for _, key := range settings.Keys() {
		for _, choice := range key.GetChoices() {
			once := resolved(t, "protocol=omr-adaptive", key.Path+"="+choice) // which takes every choice
			twice, err := Resolve(once)
			require.NoError(t, err)
			assert.True(t, proto.Equal(once, twice), "%s = %s", key.Path, choice)
		}
	}
}

func TestKeysThatDoNotFitTogetherAreNamed(t *testing.T) {
	for want, changes := range map[string][]string{
		`radio.prefix_s needs radio.profile = "custom"`: {"radio.prefix_s=1e-6"},
		"radio.data_tones must be at most radio.tones":  {"radio.profile=custom", "radio.data_tones=105"},
		"radio.frequency_hz is too low":                 {"radio.profile=custom", "radio.tone_spacing_hz=1e7", "radio.frequency_hz=1e8"},
		"radio.profile is so slow":                      {"radio.profile=custom", "radio.tones=1", "radio.tone_spacing_hz=10"},
	} {
		_, err := NewModel(scenarioWith(t, changes...))
		assert.ErrorContains(t, err, want)
	}
}

func TestTallyRefusesAnotherScenario(t *testing.T) {
	tally := NewTally(newWorld(t, nil).model)
	assert.NoError(t, tally.Add(newWorld(t, nil).Outcome()))
	assert.ErrorContains(t, tally.Add(newWorld(t, nil, "seed=2").Outcome()), "another scenario")
}

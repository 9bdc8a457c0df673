package bridge

import (
	"fmt"
	"math"
	"time"

	"google.golang.org/protobuf/proto"

	"omrsim/bridge/schema"
	"omrsim/internal/settings"
	"omrsim/ofdmphy"
	"omrsim/omrcore"
)

const (
	referenceProfile  = "sun-ofdm"
	referenceNoiseDBm = -103.6 // thermal noise and a noise figure of 10 dB
	customProfile     = "custom"
)

// Resolve checks a scenario, and gives a copy with every default and derived
// value filled in. Resolving that copy changes nothing. nil is the reference scenario.
func Resolve(scenario *schema.Scenario) (*schema.Scenario, error) {
	resolved := &schema.Scenario{}
	proto.Merge(resolved, scenario)
	if err := settings.Complete(resolved); err != nil {
		return nil, err
	}
	radio := resolved.Radio
	if err := resolveProfile(radio); err != nil {
		return nil, err
	}
	if err := checkProtocol(resolved); err != nil {
		return nil, err
	}
	if radio.Modulation != nil {
		radio.ThresholdDb = new(modulationOf(radio).ThresholdDB(radio.GetCodingGainDb()))
	}
	if radio.NoiseDbm == nil {
		widening := profileOf(radio).BandwidthHz() / namedProfile(referenceProfile).BandwidthHz()
		radio.NoiseDbm = new(referenceNoiseDBm + 10*math.Log10(widening))
	}
	shortest := shortestFrame(resolved)
	if longest := airtimeOf(resolved, math.MaxUint16).End; longest > maxFrame {
		return nil, fmt.Errorf("radio.profile is so slow that the longest frame takes %v, over the limit of %v", longest, maxFrame)
	}
	if radio.SleepCycleS == nil {
		radio.SleepCycleS = new(max(shortest, time.Microsecond).Seconds())
	}
	return resolved, nil
}

// maxFrame keeps every sum of times within int64.
const maxFrame = time.Hour

func checkProtocol(scenario *schema.Scenario) error {
	protocol, omr := scenario.GetProtocol(), scenario.Omr
	switch {
	case protocol != adaptiveProtocol && omr.GetForwarding() != schema.Default_Omr_Forwarding:
		return fmt.Errorf("omr.forwarding = %q needs protocol = %q", omr.GetForwarding(), adaptiveProtocol)
	case protocol == adaptiveProtocol && omr.GetRachSlots() < omrcore.LeastAdaptiveSlots:
		return fmt.Errorf("omr.rach_slots must be at least %d for protocol %q, which counts senders by them", omrcore.LeastAdaptiveSlots, protocol)
	case protocol == gerafProtocol:
		return checkGeraf(scenario)
	}
	return nil
}

func checkGeraf(scenario *schema.Scenario) error {
	if scenario.Omr.GetPositions() != schema.Default_Omr_Positions {
		return fmt.Errorf("omr.positions = %q needs floods, which protocol %q lacks", scenario.Omr.GetPositions(), gerafProtocol)
	}
	for i, flow := range scenario.Flows {
		if flow.GetBroadcast() {
			return fmt.Errorf("flows.%d.broadcast needs floods, which protocol %q lacks", i, gerafProtocol)
		}
	}
	least := 2 * profileOf(scenario.Radio).Prefix
	for i, seconds := range []*float64{scenario.Geraf.ControlFrameS, scenario.Geraf.DataFrameS} {
		if seconds != nil && duration(*seconds) < least {
			return fmt.Errorf("geraf.%s_frame_s must be at least two prefixes, which is %g", []string{"control", "data"}[i], least.Seconds())
		}
	}
	return nil
}

func resolveProfile(radio *schema.Radio) error {
	if radio.GetProfile() == customProfile {
		if err := resolveCustomProfile(radio); err != nil {
			return err
		}
	} else if key := customKeyIn(radio); key != "" {
		return fmt.Errorf("radio.%s needs radio.profile = %q", key, customProfile)
	}
	if bandwidthHz := profileOf(radio).BandwidthHz(); bandwidthHz >= 2*radio.GetFrequencyHz() {
		return fmt.Errorf("radio.frequency_hz is too low for a band of %g Hz", bandwidthHz)
	}
	return nil
}

func customKeyIn(radio *schema.Radio) string {
	switch {
	case radio.Tones != nil:
		return "tones"
	case radio.DataTones != nil:
		return "data_tones"
	case radio.ToneSpacingHz != nil:
		return "tone_spacing_hz"
	case radio.PrefixS != nil:
		return "prefix_s"
	case radio.PilotSymbols != nil:
		return "pilot_symbols"
	}
	return ""
}

func resolveCustomProfile(radio *schema.Radio) error {
	base := namedProfile(referenceProfile)
	fill(&radio.Tones, uint32(base.Tones))
	fill(&radio.DataTones, max(1, radio.GetTones()*uint32(base.DataTones)/uint32(base.Tones)))
	fill(&radio.ToneSpacingHz, base.ToneSpacingHz)
	fill(&radio.PrefixS, duration(0.25/radio.GetToneSpacingHz()).Seconds())
	fill(&radio.PilotSymbols, uint32(base.PilotSymbols))
	if radio.GetDataTones() > radio.GetTones() {
		return fmt.Errorf("radio.data_tones must be at most radio.tones, which is %d", radio.GetTones())
	}
	return nil
}

func fill[T any](setting **T, value T) {
	if *setting == nil {
		*setting = &value
	}
}

func duration(seconds float64) time.Duration { return time.Duration(math.Round(seconds * 1e9)) }

func namedProfile(name string) ofdmphy.Profile { return known(ofdmphy.ProfileNamed(name)) }

// known is for names that have passed the schema's choices.
func known[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

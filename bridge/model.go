package bridge

import (
	"cmp"
	"time"

	"google.golang.org/protobuf/proto"

	"omrsim/bridge/schema"
	"omrsim/ofdmphy"
	"omrsim/omrcore"
)

// Model is a resolved scenario in the terms that stations compute with. It never
// changes, so the networks of many trials may share one across goroutines.
type Model struct {
	scenario   *schema.Scenario
	profile    ofdmphy.Profile
	modulation ofdmphy.Modulation
	receiver   ofdmphy.Receiver
	protocol   omrcore.Config
	rules      rules
	// fields gives the ends of the pilots and of OMR's ID field.
	fields ofdmphy.Airtime
	sleep  sleepCycle

	senseThresholdW                               float64
	transmitW, receiveW, busyToneW, idleW, sleepW float64
}

// NewModel resolves a scenario. nil is the reference scenario.
func NewModel(scenario *schema.Scenario) (*Model, error) {
	resolved, err := Resolve(scenario)
	if err != nil {
		return nil, err
	}
	radio := resolved.Radio
	m := &Model{
		scenario:   resolved,
		profile:    profileOf(radio),
		modulation: modulationOf(radio),
		fields:     airtimeOf(resolved, 0),
		sleep:      newSleepCycle(duration(radio.GetSleepCycleS()), radio.GetDutyCycle()),
		transmitW:  ofdmphy.WattsFromDBm(radio.GetTxPowerDbm()),
		receiveW:   radio.GetRxPowerMw() / 1000,
		idleW:      radio.GetIdlePowerMw() / 1000,
		sleepW:     radio.GetSleepPowerMw() / 1000,
	}
	m.busyToneW = m.transmitW / float64(m.profile.Tones)
	m.receiver = ofdmphy.Receiver{
		Prefix:      m.profile.Prefix,
		NoiseW:      ofdmphy.WattsFromDBm(radio.GetNoiseDbm()),
		DataSINR:    ofdmphy.RequiredSINR(radio.GetThresholdDb(), radio.GetOutage()),
		IDSINR:      ofdmphy.RequiredSINR(radio.GetIdThresholdDb(), radio.GetOutage()),
		Slots:       int(resolved.Omr.GetRachSlots()),
		SlotCapture: radio.GetRach() == "sinr",
	}
	m.fitBudgetToFading()
	m.senseThresholdW = m.receiver.NoiseW * ofdmphy.FromDB(radio.GetSenseThresholdDb())
	if m.rules, err = m.chooseRules(); err != nil {
		return nil, err
	}
	m.protocol.FrameDuration = knowing(m.protocol.FrameDuration, int(resolved.Flows[0].GetPayloadBytes()))
	return m, nil
}

// knowing works out the usual payload's airtime once, as each node asks several times a frame.
func knowing(airtime func(int) time.Duration, usualBytes int) func(int) time.Duration {
	usual := airtime(usualBytes)
	return func(payloadBytes int) time.Duration {
		if payloadBytes == usualBytes {
			return usual
		}
		return airtime(payloadBytes)
	}
}

// Scenario is the resolved scenario. It must not be modified.
func (m *Model) Scenario() *schema.Scenario { return m.scenario }

// Equal reports whether both models have the same resolved scenario.
func (m *Model) Equal(other *Model) bool {
	return m == other || proto.Equal(m.scenario, other.scenario)
}

// Profile is the radio's numerology.
func (m *Model) Profile() ofdmphy.Profile { return m.profile }

// PathLoss is the paper's, for a host that has none of its own.
func (m *Model) PathLoss() ofdmphy.PathLoss {
	return ofdmphy.NewPathLoss(m.scenario.Radio.GetFrequencyHz(), m.scenario.Radio.GetPathLossExponent())
}

func (m *Model) rangeM(sinr float64) float64 {
	return m.PathLoss().RangeM(sinr * m.receiver.NoiseW / m.transmitW)
}

// FrameDuration is T_p for a payload: the airtime of the paper's OMR frame, whichever the protocol.
func (m *Model) FrameDuration(payloadBytes int) time.Duration {
	return m.profile.Airtime(m.modulation, fieldBytes(m.receiver.Slots, payloadBytes)).End
}

func profileOf(radio *schema.Radio) ofdmphy.Profile {
	if radio.GetProfile() != customProfile {
		return namedProfile(radio.GetProfile())
	}
	return ofdmphy.Profile{
		Tones:         int(radio.GetTones()),
		DataTones:     int(radio.GetDataTones()),
		ToneSpacingHz: radio.GetToneSpacingHz(),
		Prefix:        duration(radio.GetPrefixS()),
		PilotSymbols:  int(radio.GetPilotSymbols()),
	}
}

func modulationOf(radio *schema.Radio) ofdmphy.Modulation {
	return known(ofdmphy.ModulationNamed(cmp.Or(radio.GetModulation(), "dqpsk")))
}

func fieldBytes(rachSlots, payloadBytes int) ofdmphy.FieldBytes {
	return ofdmphy.FieldBytes{
		ID:      omrcore.IDBytes,
		Header:  omrcore.HeaderBytes,
		RACH:    rachSlots * omrcore.SlotBytes,
		Payload: payloadBytes + omrcore.CRCBytes,
	}
}

func airtimeOf(scenario *schema.Scenario, payloadBytes int) ofdmphy.Airtime {
	size := fieldBytes(int(scenario.Omr.GetRachSlots()), payloadBytes)
	return profileOf(scenario.Radio).Airtime(modulationOf(scenario.Radio), size)
}

func shortestFrame(scenario *schema.Scenario) time.Duration {
	payloadBytes := omrcore.MaxPayloadBytes
	for _, flow := range scenario.Flows {
		payloadBytes = min(payloadBytes, int(flow.GetPayloadBytes()))
	}
	return airtimeOf(scenario, payloadBytes).End
}

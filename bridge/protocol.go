package bridge

import (
	"math"
	"time"

	"omrsim/bridge/schema"
	"omrsim/geraf"
	"omrsim/ofdmphy"
	"omrsim/omrcore"
)

const (
	adaptiveProtocol   = "omr-adaptive"
	gerafProtocol      = "geraf"
	leastBackoffRounds = 2
	learnedPositions   = 4096
)

// protocol is one node's state machine.
type protocol interface {
	Step(event *omrcore.Event, out []omrcore.Action) []omrcore.Action
	Receptive() bool
	Wants(event *omrcore.Event) bool
}

// rules is all that a station must know of the scenario's protocol.
type rules struct {
	// newNode is for a protocol that is not concurrent.
	newNode func(id NodeID, draws omrcore.Draws) protocol
	encode  func(*omrcore.Frame) ([]byte, error)
	data    func(payloadBytes int) layout
	// control is GeRaF's control frame, or OMR's acknowledgement.
	control layout
	// concurrent says that copies of a packet combine. Otherwise each frame stands alone.
	concurrent bool
	// decidesEarly gives Wants all that is known at the header's end, and asks it again after the RACH.
	decidesEarly bool
	// sinksAdvertise makes each sink flood the network, so that nodes learn of it.
	sinksAdvertise bool
}

// layout is a frame's fields. A field that the frame lacks ends with the one before it.
type layout struct {
	ofdmphy.Airtime
	bytes ofdmphy.FieldBytes
}

func (m *Model) chooseRules() (rules, error) {
	if m.scenario.GetProtocol() == gerafProtocol {
		return m.gerafRules()
	}
	return m.omrRules()
}

func (m *Model) omrRules() (rules, error) {
	forwarding := forwardingOf(m.scenario)
	idBytes, headerBytes, slotBytes := forwarding.Sizes()
	data := func(payloadBytes int) layout {
		size := ofdmphy.FieldBytes{ID: idBytes, Header: headerBytes, RACH: m.receiver.Slots * slotBytes, Payload: payloadBytes + omrcore.CRCBytes}
		return layout{m.profile.Airtime(m.modulation, size), size}
	}
	idOnly := ofdmphy.FieldBytes{ID: idBytes}
	r := rules{
		encode: func(frame *omrcore.Frame) ([]byte, error) { return forwarding.Encode(frame, m.receiver.Slots) },
		data:   data, control: layout{m.profile.Airtime(m.modulation, idOnly), idOnly},
		concurrent: true, decidesEarly: forwarding != omrcore.Paper,
		sinksAdvertise: m.learnsPositions() || forwarding == omrcore.HopCount,
	}
	m.fields = data(0).Airtime
	m.protocol = m.protocolConfig(func(payloadBytes int) time.Duration { return data(payloadBytes).End })
	if m.protocol.Forwarding = forwarding; forwarding == omrcore.HopCount {
		m.protocol.StripWidthCm, m.protocol.StripGrowthCm = 0, 0
	}
	m.protocol.LinkRangeCm = uint32(min(math.Round(m.rangeM(m.receiver.DataSINR)*100), math.MaxUint32))
	return r, m.protocol.Validate()
}

func forwardingOf(scenario *schema.Scenario) omrcore.Forwarding {
	switch {
	case scenario.GetProtocol() != adaptiveProtocol:
		return omrcore.Paper
	case scenario.Omr.GetForwarding() == schema.Default_Omr_Forwarding:
		return omrcore.AdaptiveStrip
	}
	return omrcore.HopCount
}

func (m *Model) learnsPositions() bool { return m.scenario.Omr.GetPositions() == "learned" }

func (m *Model) protocolConfig(frameDuration func(payloadBytes int) time.Duration) omrcore.Config {
	omr := m.scenario.Omr
	turnaround := duration(m.scenario.Radio.GetTurnaroundS())
	round := shortestFrame(m.scenario) + turnaround
	config := omrcore.Config{
		StripWidthCm:       uint32(math.Round(omr.GetStripWidthM() * 100)),
		StripGrowthCm:      uint32(math.Round(omr.GetStripGrowthM() * 100)),
		RACHSlots:          int(omr.GetRachSlots()),
		MaxRetransmissions: int(omr.GetMaxRetransmissions()),
		FloodTransmissions: int(omr.GetFloodTransmissions()),
		QueuePackets:       int(omr.GetQueuePackets()),
		PacketMemory:       int(omr.GetPacketMemory()),
		MaxBackoffs:        int(omr.GetMaxBackoffs()),
		BackoffFirst:       time.Duration(omr.GetBackoffRounds()) * round,
		BackoffLeast:       leastBackoffRounds * round,
		FrameDuration:      frameDuration,
		IDDuration:         m.fields.IDEnd,
		Turnaround:         turnaround,
		SenseDuration:      turnaround + m.profile.Symbol(),
	}
	if m.learnsPositions() {
		config.LearnedPositions = learnedPositions
	}
	return config
}

func (m *Model) gerafRules() (rules, error) {
	settings := m.scenario.Geraf
	data := func(payloadBytes int) layout {
		return m.gerafLayout(ofdmphy.FieldBytes{Header: geraf.HeaderBytes, Payload: payloadBytes + omrcore.CRCBytes}, settings.DataFrameS)
	}
	m.protocol = m.protocolConfig(m.FrameDuration)
	control := m.gerafLayout(ofdmphy.FieldBytes{Header: geraf.ControlBytes}, settings.ControlFrameS)
	config := &geraf.Config{
		Shared:          &m.protocol,
		Regions:         int(settings.GetRegions()),
		RangeM:          m.rangeM(m.receiver.DataSINR),
		MaxAttempts:     int(settings.GetMaxAttempts()),
		ControlDuration: control.End,
		DataDuration:    func(payloadBytes int) time.Duration { return data(payloadBytes).End },
	}
	return rules{
		newNode: func(id NodeID, draws omrcore.Draws) protocol { return geraf.NewNode(id, config, draws) },
		encode:  geraf.Encode, data: data, control: control,
	}, config.Validate()
}

// gerafLayout lets the header's first symbol, with the kind and packet ID, stand for the ID field.
// A given airtime stretches all fields alike.
func (m *Model) gerafLayout(size ofdmphy.FieldBytes, seconds *float64) layout {
	a := m.profile.Airtime(m.modulation, size)
	a.IDEnd = m.profile.Airtime(m.modulation, ofdmphy.FieldBytes{Header: 1 + omrcore.IDBytes}).End
	if seconds != nil {
		stretch := *seconds / a.End.Seconds()
		for _, end := range []*time.Duration{&a.PilotsEnd, &a.IDEnd, &a.HeaderEnd, &a.RACHEnd, &a.End} {
			*end = max(duration(end.Seconds()*stretch), m.receiver.LockDelay())
		}
	}
	return layout{a, size}
}

// DataDuration is the airtime of the protocol's own data frame. For the paper's OMR that is FrameDuration.
func (m *Model) DataDuration(payloadBytes int) time.Duration { return m.rules.data(payloadBytes).End }

// ControlDuration is the airtime of GeRaF's control frames (T_s), or of OMR's acknowledgement.
func (m *Model) ControlDuration() time.Duration { return m.rules.control.End }

// CanBroadcast reports whether the protocol floods.
func (m *Model) CanBroadcast() bool { return m.rules.concurrent }

// Encode gives the bytes that follow a transmission's pilots.
func (m *Model) Encode(t Transmission) ([]byte, error) {
	if t.Frame == nil {
		id := t.Packet.Encode()
		return append(id, make([]byte, m.rules.control.bytes.ID-len(id))...), nil // an acknowledgement's stage is 0
	}
	return m.rules.encode(t.Frame)
}

package bridge

import (
	"cmp"
	"time"
)

// Energy is what radios have drawn, in joules by state.
type Energy struct {
	TransmitJ float64
	ReceiveJ  float64
	ListenJ   float64 // for the packet's ID, and sensing at a source
	BusyToneJ float64
	IdleJ     float64
	SleepJ    float64
}

// meter integrates one radio's states.
type meter struct {
	state  RadioState
	since  time.Duration
	packet *packet // is charged for the state
	spent  timeByState
}

// timeByState is exact where sums of joules would round.
type timeByState struct {
	in    [RadioOff + 1]time.Duration
	awake time.Duration // of the time at rest
}

func (s *station) radioState() (RadioState, *packet) {
	switch {
	case s.battery.empty:
		return RadioOff, nil
	case s.transmitting != nil:
		return RadioTransmit, s.transmitting.packet
	case s.reception.packet != nil:
		return RadioReceive, s.reception.packet
	case s.listening.packet != nil:
		return RadioListen, s.listening.packet
	case s.sensing != nil:
		return RadioSense, s.sensing
	}
	return RadioRest, nil
}

func (r RadioState) soundsBusyTone() bool { return r == RadioReceive || r == RadioListen }

// updateRadio follows a change in what the station does. A reception counts from
// its first arrival, so from can lie up to a prefix in the past.
func (n *Network) updateRadio(s *station, from time.Duration) {
	m := &s.meter
	state, p := s.radioState()
	if state == m.state && p == m.packet {
		return
	}
	from = max(from, m.since)
	m.spent = n.spentUntil(s.id, m, s.sinkSince, from)
	if m.packet != nil {
		m.packet.report.EnergyJ += n.model.activePowerW(m.state) * (from - m.since).Seconds()
	}
	if m.state.soundsBusyTone() {
		n.tones.stop(s, n.now, n.model.protocol.SenseDuration)
	}
	if state.soundsBusyTone() {
		n.tones.start(s, n.now)
	}
	event := Event{Kind: EventRadio, Node: s.id, State: state}
	if p != nil {
		event.Packet = p.id
	}
	m.state, m.since, m.packet = state, from, p
	n.notify(event)
	n.watchBattery(s)
}

func (n *Network) spentUntil(id NodeID, m *meter, sinkSince, end time.Duration) timeByState {
	spent := m.spent
	spent.in[m.state] += end - m.since
	if m.state == RadioRest {
		cyclesEnd := min(max(sinkSince, m.since), end)
		spent.awake += n.model.sleep.awakeDuring(n.sleepDraws(id), m.since, cyclesEnd) + end - cyclesEnd
	}
	return spent
}

func (m *Model) activePowerW(state RadioState) float64 {
	switch {
	case state == RadioTransmit:
		return m.transmitW
	case state.soundsBusyTone():
		return m.receiveW + m.busyToneW
	}
	return m.receiveW
}

// Energy is what a node has drawn up to the network's present time.
func (n *Network) Energy(id NodeID) (Energy, error) {
	var energy Energy
	err := cmp.Or(n.failure, n.checkNode(id))
	if err == nil {
		energy = n.energyOf(id)
	}
	return energy, err
}

func (n *Network) energyOf(id NodeID) Energy {
	if s := n.nodes[id].station; s != nil {
		return n.model.energyOf(n.spentUntil(id, &s.meter, s.sinkSince, n.now))
	}
	return n.model.energyOf(n.spentUntil(id, &meter{since: n.nodes[id].added}, never, n.now))
}

func (m *Model) energyOf(spent timeByState) Energy {
	return Energy{
		TransmitJ: m.transmitW * spent.in[RadioTransmit].Seconds(),
		ReceiveJ:  m.receiveW * spent.in[RadioReceive].Seconds(),
		ListenJ:   m.receiveW * (spent.in[RadioListen] + spent.in[RadioSense]).Seconds(),
		BusyToneJ: m.busyToneW * (spent.in[RadioReceive] + spent.in[RadioListen]).Seconds(),
		IdleJ:     m.idleW * spent.awake.Seconds(),
		SleepJ:    m.sleepW * (spent.in[RadioRest] - spent.awake).Seconds(),
	}
}

func (e *Energy) add(other Energy) {
	e.TransmitJ += other.TransmitJ
	e.ReceiveJ += other.ReceiveJ
	e.ListenJ += other.ListenJ
	e.BusyToneJ += other.BusyToneJ
	e.IdleJ += other.IdleJ
	e.SleepJ += other.SleepJ
}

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
	n.spend(&m.spent, s, from)
	if m.packet != nil {
		m.packet.report.EnergyJ += n.model.activePowerW(m.state) * (from - m.since).Seconds()
	}
	if m.state.soundsBusyTone() {
		n.tones.stop(s, n.now, n.model.protocol.SenseDuration)
	}
	if state.soundsBusyTone() {
		n.tones.start(s, n.now)
	}
	m.state, m.since, m.packet = state, from, p
	if n.reports(EventRadio) {
		event := Event{Kind: EventRadio, Node: s.id, State: state}
		if p != nil {
			event.Packet = p.id
		}
		n.notify(event)
	}
	if s.battery.limited {
		n.watchBattery(s)
	}
}

// spend adds the time in the radio's present state, up to end.
func (n *Network) spend(spent *timeByState, s *station, end time.Duration) {
	m := &s.meter
	spent.in[m.state] += end - m.since
	if m.state == RadioRest {
		cyclesEnd := min(max(s.sinkSince, m.since), end)
		spent.awake += n.model.sleep.awakeDuring(s.sleepDraws, m.since, cyclesEnd) + end - cyclesEnd
	}
}

// drawn is a station's energy at a time, should the radio stay in its state.
func (n *Network) drawn(s *station, at time.Duration) Energy {
	m, spent := n.model, s.meter.spent
	n.spend(&spent, s, at)
	energy := m.energyAtRest(spent.in[RadioRest], spent.awake)
	energy.TransmitJ = m.transmitW * spent.in[RadioTransmit].Seconds()
	energy.ReceiveJ = m.receiveW * spent.in[RadioReceive].Seconds()
	energy.ListenJ = m.receiveW * (spent.in[RadioListen] + spent.in[RadioSense]).Seconds()
	energy.BusyToneJ = m.busyToneW * (spent.in[RadioReceive] + spent.in[RadioListen]).Seconds()
	return energy
}

func (m *Model) energyAtRest(rest, awake time.Duration) Energy {
	return Energy{IdleJ: m.idleW * awake.Seconds(), SleepJ: m.sleepW * (rest - awake).Seconds()}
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
		n.addEnergy(&energy, id)
	}
	return energy, err
}

func (n *Network) addEnergy(total *Energy, id NodeID) {
	node := &n.nodes[id]
	if node.station != nil {
		total.add(n.drawn(node.station, n.now))
		return
	}
	idle := n.model.energyAtRest(n.now-node.added, n.model.sleep.awakeDuring(n.sleepDraws(id), node.added, n.now))
	total.IdleJ += idle.IdleJ
	total.SleepJ += idle.SleepJ
}

func (e *Energy) add(other Energy) {
	e.TransmitJ += other.TransmitJ
	e.ReceiveJ += other.ReceiveJ
	e.ListenJ += other.ListenJ
	e.BusyToneJ += other.BusyToneJ
	e.IdleJ += other.IdleJ
	e.SleepJ += other.SleepJ
}

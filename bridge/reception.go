package bridge

import (
	"slices"
	"time"

	"omrsim/ofdmphy"
	"omrsim/omrcore"
)

type field uint8

const (
	idField field = iota
	headerField
	payloadField
)

// reception is the frame that a station has locked on to.
type reception struct {
	packet    *packet // nil if there is none
	group     ofdmphy.Group
	reading   field
	strongest *transmission
}

func (n *Network) arrive(a *Arrival) {
	signal := ofdmphy.Signal{Start: a.Start, End: a.Start + a.Duration, PowerW: a.PowerW}
	// A straggler of a packet that has ended only interferes.
	if sent := n.ledger.transmissions[a.Serial]; sent != nil {
		if sent.Node == a.Node {
			return
		}
		sent.label(&signal)
	}
	s := n.station(a.Node)
	if len(s.signals) == cap(s.signals) {
		n.forgetOldSignals(s)
	}
	s.signals = append(s.signals, signal)
	if signal.Packet != 0 {
		n.awaitGroup(s, &signal)
	}
}

// forgetOldSignals keeps what a decision that is still to come can look back on.
func (n *Network) forgetOldSignals(s *station) {
	m := n.model
	horizon := n.now - max(m.protocol.SenseDuration, m.fields.IDEnd+m.fields.PilotsEnd) - m.receiver.LockDelay()
	if s.reception.packet != nil {
		horizon = min(horizon, s.reception.group.FirstArrival)
	}
	s.signals = slices.DeleteFunc(s.signals, func(signal ofdmphy.Signal) bool { return signal.End <= horizon })
}

// awaitGroup sets a timer for the end of the prefix if the signal is a first arrival.
func (n *Network) awaitGroup(s *station, signal *ofdmphy.Signal) {
	receiver := &n.model.receiver
	if s.lastGroup.Packet == signal.Packet && signal.Start <= s.lastGroup.FirstArrival+receiver.Prefix {
		return
	}
	for group := range receiver.Groups(s.signals, signal.Packet) {
		s.lastGroup = group
	}
	if s.lastGroup.FirstArrival == signal.Start && n.wasAwake(s, signal.Start) {
		n.timers.push(timer{
			at: signal.Start + receiver.LockDelay(), node: s.id, kind: groupComplete, packet: omrcore.PacketID(signal.Packet),
		})
	}
}

func (n *Network) tryLock(s *station, id omrcore.PacketID) {
	receiver := &n.model.receiver
	group := ofdmphy.Group{Packet: uint64(id), FirstArrival: n.now - receiver.LockDelay()}
	p := n.ledger.packets[id]
	free := s.reception.packet == nil && s.protocol.Receptive() && s.freeSince <= group.FirstArrival
	if p == nil || !free || !n.wasAwake(s, group.FirstArrival) || !n.locks(s, group) {
		n.releaseSignals(s)
		return
	}
	p.holders++
	s.reception = reception{packet: p, group: group}
	n.updateRadio(s, group.FirstArrival)
	n.readUntil(s, idField, n.model.fields.IDEnd)
}

func (n *Network) locks(s *station, group ofdmphy.Group) bool {
	receiver, signals := &n.model.receiver, n.signalsAt(s, group.FirstArrival)
	// The pull medium sets its timers early, and a nearer copy may have overtaken this one since.
	for actual := range receiver.Groups(signals, group.Packet) {
		if actual == group {
			return receiver.Locks(signals, group)
		}
	}
	return false
}

func (n *Network) readUntil(s *station, next field, end time.Duration) {
	s.reception.reading = next
	n.keepSignals(s)
	n.timers.push(timer{at: s.reception.group.FirstArrival + end, node: s.id, kind: fieldEnds})
}

func (n *Network) fieldEnded(s *station) {
	n.signalsAt(s, n.now)
	switch s.reception.reading {
	case idField:
		n.idEnded(s)
	case headerField:
		n.headerEnded(s)
	case payloadField:
		n.frameEnded(s)
	}
}

func (n *Network) idEnded(s *station) {
	m, r := n.model, &s.reception
	strongest := m.receiver.Strongest(s.signals, r.group)
	switch {
	case !m.receiver.ReadsID(s.signals, r.group, 0, m.fields.IDEnd):
		n.abandon(s, CauseUnreadable)
	case strongest == nil: // only an acknowledgement
		n.letGo(n.unlock(s))
	case !s.protocol.WantsID(r.packet.id):
		n.abandon(s, CauseDuplicate)
	default:
		r.strongest = n.ledger.transmissions[strongest.Tag]
		n.readUntil(s, headerField, m.fields.HeaderEnd)
	}
}

func (n *Network) headerEnded(s *station) {
	m, r := n.model, &s.reception
	switch {
	case !m.receiver.Reads(s.signals, r.group, m.fields.IDEnd, m.fields.HeaderEnd):
		n.abandon(s, CauseUnreadable)
	case !s.protocol.WantsHeader(r.packet.id, r.strongest.Frame.Header):
		n.abandon(s, CauseDuplicate)
	default:
		n.readUntil(s, payloadField, r.packet.frameDuration)
	}
}

func (n *Network) frameEnded(s *station) {
	m, r := n.model, s.reception
	if !m.receiver.Reads(s.signals, r.group, m.fields.RACHEnd, r.packet.frameDuration) {
		n.abandon(s, CauseUnreadable)
		return
	}
	n.resolved = n.resolved[:0]
	for signal := range m.receiver.Resolved(s.signals, r.group, m.fields.HeaderEnd, m.fields.RACHEnd) {
		n.resolved = append(n.resolved, n.ledger.transmissions[signal.Tag].Frame.Transmitter)
	}
	if r.strongest.Frame.Header.SinkAddress == s.id && !r.packet.report.Delivered {
		r.packet.report.DelaySpread = n.delaySpread(s)
	}
	here := n.position(s.id)
	n.notify(Event{
		Kind: EventDecode, Node: s.id, Packet: r.packet.id,
		Frame: r.strongest.Frame, Round: r.strongest.round, ResolvedSlots: len(n.resolved), Position: here,
	})
	n.unlock(s)
	s.round = r.strongest.round + 1
	n.step(s, &omrcore.Event{
		Kind: omrcore.FrameDecoded, Here: here,
		Frame: r.strongest.Frame, FirstArrival: r.group.FirstArrival, Resolved: n.resolved,
	})
	n.letGo(r.packet)
}

// delaySpread includes the round's copies that missed the prefix.
func (n *Network) delaySpread(s *station) time.Duration {
	r := &s.reception
	first, last := never, time.Duration(0)
	for i := range s.signals {
		signal := &s.signals[i]
		if signal.Packet == r.group.Packet && signal.Slot != ofdmphy.IDOnly &&
			signal.Start < n.now && signal.End > r.group.FirstArrival &&
			n.ledger.transmissions[signal.Tag].round == r.strongest.round {
			first, last = min(first, signal.Start), max(last, signal.Start)
		}
	}
	return last - first
}

func (n *Network) abandon(s *station, why Cause) {
	n.notify(Event{Kind: EventAbandon, Node: s.id, Packet: s.reception.packet.id, Cause: why})
	n.letGo(n.unlock(s))
}

// unlock gives the packet that the station must still let go of.
func (n *Network) unlock(s *station) *packet {
	p := s.reception.packet
	s.reception, s.freeSince = reception{}, n.now
	n.releaseSignals(s)
	n.updateRadio(s, n.now)
	return p
}

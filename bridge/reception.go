package bridge

import (
	"slices"
	"time"

	"omrsim/ofdmphy"
	"omrsim/omrcore"
)

// reception is the frame that a station has locked on to.
type reception struct {
	packet    *packet // nil if there is none
	layout    *layout
	group     ofdmphy.Group
	reading   field
	fieldEnd  time.Duration
	strongest *transmission
	// certain says that every field will be read, and skipping that only the last has a timer.
	certain, skipping bool
}

// tryLock is due when all of the group with the given key has arrived.
func (n *Network) tryLock(s *station, key uint64) {
	group := ofdmphy.Group{Packet: key, FirstArrival: n.now - n.model.receiver.LockDelay()}
	p, l := n.frameOf(key)
	free := s.reception.packet == nil && !s.battery.empty && s.protocol.Receptive() && s.freeSince <= group.FirstArrival
	if p == nil || !free || !n.wasAwake(s, group.FirstArrival) || !n.locks(s, group, l) {
		n.releaseSignals(s)
		return
	}
	p.holders++
	s.reception = reception{packet: p, layout: l, group: group}
	n.updateRadio(s, group.FirstArrival)
	first := idField
	if !n.model.rules.concurrent {
		first = kindField
	}
	if !n.foresee(s) {
		n.readUntil(s, first, l.IDEnd)
	}
}

// frameOf gives nil if the key's packet has ended.
func (n *Network) frameOf(key uint64) (*packet, *layout) {
	if n.model.rules.concurrent {
		if p := n.ledger.packet(omrcore.PacketID(key)); p != nil {
			return p, &p.layout
		}
	} else if t := n.ledger.sent.at(key); t != nil {
		return t.packet, n.layoutOf(t.packet, t.Frame)
	}
	return nil, nil
}

func (n *Network) layoutOf(p *packet, frame *omrcore.Frame) *layout {
	if frame == nil || frame.Kind != omrcore.Data {
		return &n.model.rules.control
	}
	return &p.layout
}

func (n *Network) locks(s *station, group ofdmphy.Group, l *layout) bool {
	// The pull medium sets its timers early, and a nearer copy may have overtaken this one since.
	for actual := range n.model.receiver.Groups(n.signalsAt(s, group.FirstArrival), group.Packet) {
		if actual == group {
			return n.detector.locks(n.view(s, group, l))
		}
	}
	return false
}

func (n *Network) readUntil(s *station, next field, end time.Duration) {
	r := &s.reception
	r.reading, r.fieldEnd = next, r.group.FirstArrival+end
	n.keepSignals(s)
	n.timers.push(timer{at: r.fieldEnd, node: s.id, kind: fieldEnds})
}

func (n *Network) fieldEnded(s *station) {
	r := &s.reception
	if r.packet == nil || r.fieldEnd != n.now {
		return // the node has lost its power since
	}
	n.signalsAt(s, n.now)
	switch view := n.view(s, r.group, r.layout); r.reading {
	case idField, kindField:
		n.idEnded(s, view)
	case headerField:
		n.headerEnded(s, view)
	case rachField:
		n.rachEnded(s, view)
	case payloadField:
		n.payloadEnded(s, view)
	}
}

func (n *Network) idEnded(s *station, view *reading) {
	r := &s.reception
	if !r.certain && !n.detector.reads(view, r.reading, 0, r.layout.IDEnd) {
		n.abandon(s, CauseUnreadable)
		return
	}
	if r.strongest == nil {
		strongest := n.model.receiver.Strongest(s.signals, r.group)
		if strongest == nil { // only an acknowledgement
			n.letGo(n.unlock(s))
			return
		}
		r.strongest = n.ledger.sent.at(strongest.Tag)
	}
	n.goOnIfWanted(s, omrcore.IDRead, headerField, r.layout.HeaderEnd)
}

func (n *Network) headerEnded(s *station, view *reading) {
	r, l := &s.reception, view.layout
	switch {
	case !r.certain && !n.detector.reads(view, headerField, l.IDEnd, l.HeaderEnd):
		n.abandon(s, CauseUnreadable)
	case l.bytes.Payload == 0:
		n.frameEnded(s, view)
	case n.model.rules.decidesEarly:
		n.input.Here, n.input.Margin = n.position(s.id), n.margin(view)
		n.goOnIfWanted(s, omrcore.HeaderRead, rachField, l.RACHEnd)
	default:
		n.goOnIfWanted(s, omrcore.HeaderRead, payloadField, l.End)
	}
}

func (n *Network) rachEnded(s *station, view *reading) {
	n.readRACH(s, view)
	n.goOnIfWanted(s, omrcore.RACHRead, payloadField, view.layout.End)
}

func (n *Network) payloadEnded(s *station, view *reading) {
	if s.reception.certain || n.detector.reads(view, payloadField, view.layout.RACHEnd, view.layout.End) {
		n.frameEnded(s, view)
	} else {
		n.abandon(s, CauseUnreadable)
	}
}

// wants asks the protocol, with whatever else n.input holds for that question.
func (n *Network) wants(s *station, question omrcore.EventKind) bool {
	e, r := &n.input, &s.reception
	e.Kind, e.Now, e.Frame, e.FirstArrival = question, n.now, r.strongest.Frame, r.group.FirstArrival
	return s.protocol.Wants(e)
}

func (n *Network) goOnIfWanted(s *station, question omrcore.EventKind, next field, end time.Duration) {
	switch rules := &n.model.rules; {
	case n.wants(s, question):
		n.readUntil(s, next, end)
	case rules.concurrent && (question == omrcore.IDRead || !rules.decidesEarly):
		n.abandon(s, CauseDuplicate)
	default:
		n.abandon(s, CauseUnwanted)
	}
}

func (n *Network) margin(view *reading) float64 {
	receiver := &n.model.receiver
	return receiver.SINR(view.signals, view.group, view.layout.IDEnd, view.layout.HeaderEnd) / receiver.DataSINR
}

// readRACH sets n.input to all that a station knows of a frame from the end of its RACH on.
func (n *Network) readRACH(s *station, view *reading) {
	n.slots, n.resolved = n.slots[:0], n.resolved[:0]
	if view.layout.bytes.RACH > 0 {
		n.slots = n.detector.resolved(view, n.slots)
	}
	for _, signal := range n.slots {
		n.resolved = append(n.resolved, n.ledger.sent.at(signal.Tag).Frame.Transmitter)
	}
	event := &n.input
	event.Here, event.Resolved = n.position(s.id), n.resolved
	if n.model.rules.decidesEarly || s.reception.strongest.Frame.Kind == omrcore.RTS {
		event.Margin = n.margin(view)
	}
	if n.model.rules.decidesEarly {
		event.OccupiedSlots = n.model.receiver.OccupiedSlots(view.signals, view.group, view.layout.RACHEnd)
		event.ResolvedLevels = event.ResolvedLevels[:0]
		for _, signal := range n.slots {
			event.ResolvedLevels = append(event.ResolvedLevels, n.ledger.sent.at(signal.Tag).Frame.Level)
		}
		if s.reception.packet.sink == omrcore.Advertisement {
			event.StrongestSlotShare = n.model.receiver.StrongestSlotShare(view.signals, view.group)
		}
	}
}

func (n *Network) frameEnded(s *station, view *reading) {
	p, strongest := s.reception.packet, s.reception.strongest
	n.readRACH(s, view)
	n.input.Frame, n.input.FirstArrival = strongest.Frame, view.group.FirstArrival
	if strongest.Frame.Header.SinkAddress == s.id && !p.report.Delivered {
		p.report.DelaySpread = n.delaySpread(s)
	}
	if n.reports(EventDecode) {
		n.reportDecoding(s)
	}
	s.listening.packet = nil
	n.unlock(s)
	s.decodedRound, s.round = strongest.round, strongest.round
	if n.model.rules.concurrent {
		s.round++
	}
	n.step(s, omrcore.FrameDecoded)
	n.letGo(p)
}

func (n *Network) reportDecoding(s *station) {
	n.resolvedNodes = n.resolvedNodes[:0]
	for _, signal := range n.slots {
		n.resolvedNodes = append(n.resolvedNodes, NodeID(signal.Sender))
	}
	slices.Sort(n.resolvedNodes)
	t := s.reception.strongest
	n.notify(Event{
		Kind: EventDecode, Node: s.id, Packet: t.Packet, Frame: t.Frame, Round: t.round, Serial: t.Serial,
		ResolvedSlots: len(n.slots), resolved: &n.resolvedNodes, Position: n.input.Here,
	})
}

// delaySpread includes the round's copies that missed the prefix.
func (n *Network) delaySpread(s *station) time.Duration {
	r := &s.reception
	first, last := never, time.Duration(0)
	for i := range s.signals {
		signal := &s.signals[i]
		if signal.Packet == r.group.Packet && signal.Slot != ofdmphy.IDOnly &&
			signal.Start < n.now && signal.End > r.group.FirstArrival &&
			n.ledger.sent.at(signal.Tag).round == r.strongest.round {
			first, last = min(first, signal.Start), max(last, signal.Start)
		}
	}
	return last - first
}

func (n *Network) abandon(s *station, why Cause) {
	n.notify(Event{Kind: EventAbandon, Node: s.id, Packet: s.reception.packet.id, Cause: why})
	n.letGo(n.unlock(s))
	n.endListeningIfDue(s)
}

// unlock gives the packet that the station must still let go of.
func (n *Network) unlock(s *station) *packet {
	p := s.reception.packet
	s.reception, s.freeSince = reception{}, n.now
	n.releaseSignals(s)
	n.updateRadio(s, n.now)
	return p
}

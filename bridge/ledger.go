package bridge

import (
	"time"

	"omrsim/ofdmphy"
	"omrsim/omrcore"
)

// ledger follows each packet across all stations, which no station could. It
// serves the statistics, and the protocol never sees it.
type ledger struct {
	packets map[omrcore.PacketID]*packet
	latest  *packet     // the last one looked up
	sent    serialIndex // the transmissions of those packets
	figures figures
}

func newLedger() ledger {
	return ledger{packets: map[omrcore.PacketID]*packet{}}
}

// packet gives nil for one that has ended.
func (l *ledger) packet(id omrcore.PacketID) *packet {
	if l.latest == nil || l.latest.id != id {
		l.latest = l.packets[id]
	}
	return l.latest
}

type packet struct {
	id      omrcore.PacketID
	offered time.Duration
	sink    NodeID
	layout  layout
	// paperBits is r·T_p, by which C_e2e divides.
	paperBits float64
	// holders counts the stations that queue, receive, send or acknowledge the packet.
	holders int
	// dropped is why its latest holder gave up, unless for want of an answer.
	dropped    Cause
	leftSource bool
	reached    map[NodeID]bool // by a flood
	rounds     []roundCount
	serials    []uint64
	report     PacketReport
	// searchPending says that the pull medium has a timer for the packet.
	searchPending bool
}

type roundCount struct {
	frames, relays int
	acknowledged   bool
}

type transmission struct {
	Transmission
	packet *packet
	round  int
	// key is equal in the transmissions that can combine.
	key uint64
	// lasts is less than Duration if the sender has lost its power.
	lasts time.Duration
	slot  int32
}

// label marks a signal as a copy of the transmission.
func (t *transmission) label(signal *ofdmphy.Signal) {
	signal.Packet, signal.Tag, signal.Sender, signal.Slot = t.key, t.Serial, uint32(t.Node), t.slot
}

func (l *ledger) open(id omrcore.PacketID, offered *omrcore.Packet, now time.Duration, m *Model) {
	p := &packet{
		id: id, offered: now, sink: offered.SinkAddress, layout: m.rules.data(len(offered.Payload)),
		paperBits: m.profile.BitsPerSecond(m.modulation) * m.FrameDuration(len(offered.Payload)).Seconds(),
	}
	l.packets[id] = p
	if p.sink.Floods() {
		p.reached = map[NodeID]bool{}
	} else {
		l.figures.sent++
	}
}

func (l *ledger) record(p *packet, round int, sent Transmission) *transmission {
	t := &transmission{sent, p, round, uint64(p.id), sent.Duration, ofdmphy.IDOnly}
	if sent.Frame != nil {
		t.slot = int32(sent.Frame.Slot)
	}
	l.sent.add(t)
	p.serials = append(p.serials, t.Serial)
	return t
}

func (p *packet) inRound(round int) *roundCount {
	for len(p.rounds) <= round {
		p.rounds = append(p.rounds, roundCount{})
	}
	return &p.rounds[round]
}

func (p *packet) countData(round int, hops uint16, retransmission int) {
	p.inRound(round).frames++
	p.report.TotalTransmissions++
	if retransmission == 0 && hops > 1 {
		p.inRound(round).relays++
		p.leftSource, p.dropped = true, 0
	}
}

// countFrame is countData for OMR, where a retransmission is a data frame, and follows some rounds of listening.
func (p *packet) countFrame(round, listened int, hops uint16, retransmission int) (falseAlarm bool) {
	p.countData(round, hops, retransmission)
	if retransmission == 0 || p.sink.Floods() {
		return false
	}
	p.report.Retransmissions++
	for _, count := range p.rounds[round-listened : round] {
		if count.relays > 0 || count.acknowledged {
			p.report.FalseAlarms++
			return true
		}
	}
	return false
}

// countRequest gives the round that an RTS opens.
func (p *packet) countRequest(sender NodeID, earlierAttempts int) (round int) {
	p.leftSource = p.leftSource || sender != p.id.Source()
	if earlierAttempts > 0 {
		p.report.Retransmissions++
	}
	round = max(len(p.rounds), 1)
	p.inRound(round)
	return round
}

func (p *packet) noteDelivery(round int, frame *omrcore.Frame, now time.Duration) {
	p.report.Delivered = true
	p.report.Rounds, p.report.Hops, p.report.Delay = round, int(frame.Header.Hops), now-p.offered
}

func (p *packet) noteRelease(why omrcore.Reason) {
	switch why {
	case omrcore.QueueFull:
		p.dropped = CauseQueueFull
	case omrcore.ChannelBusy:
		p.dropped = CauseChannelBusy
	case omrcore.NodeOff:
		p.dropped = CauseNodeOff
	case omrcore.UnknownSink:
		p.dropped = CauseUnknownSink
	case omrcore.Unanswered:
		p.dropped = 0
	}
}

// cause is 0 for a delivered packet.
func (p *packet) cause() Cause {
	switch {
	case p.report.Delivered:
		return 0
	case p.dropped != 0:
		return p.dropped
	case p.leftSource:
		return CauseDeadEnd
	}
	return CauseNoRelay
}

// fullReport adds what can be counted only once the delivering round is over.
func (p *packet) fullReport() PacketReport {
	report := p.report
	if report.Delivered {
		for _, count := range p.rounds[:report.Rounds+1] {
			report.Transmissions += count.frames
			report.Relays += count.relays
		}
	}
	return report
}

// letGo ends the packet if its last holder has gone.
func (n *Network) letGo(p *packet) {
	if p.holders--; p.holders > 0 {
		return
	}
	n.ledger.sent.forget(p.serials)
	n.ledger.latest = nil
	delete(n.ledger.packets, p.id)
	report := p.fullReport()
	kind := EventEnd
	switch f := &n.ledger.figures; p.sink {
	case omrcore.Advertisement:
		kind = EventAdvertiseEnd
		f.advertisements.observe(&report, len(n.nodes))
	case Broadcast:
		f.broadcasts.observe(&report, len(n.nodes))
	default:
		f.observe(p)
	}
	n.notify(Event{Kind: kind, Node: p.id.Source(), Packet: p.id, Cause: p.cause(), Report: &report})
}

package bridge

import (
	"time"

	"omrsim/ofdmphy"
	"omrsim/omrcore"
)

// ledger follows each packet across all stations, which no station could. It
// serves the statistics, and the protocol never sees it.
type ledger struct {
	packets       map[omrcore.PacketID]*packet
	transmissions map[uint64]*transmission // those of the packets above
	lastSerial    uint64
	figures       figures
}

func newLedger() ledger {
	return ledger{packets: map[omrcore.PacketID]*packet{}, transmissions: map[uint64]*transmission{}}
}

type packet struct {
	id            omrcore.PacketID
	offered       time.Duration
	frameDuration time.Duration
	// holders counts the stations that queue, receive, send or acknowledge the packet.
	holders int
	cause   Cause // should it not be delivered
	rounds  []roundCount
	serials []uint64
	report  PacketReport
	// searchPending says that the pull medium has a timer for the packet.
	searchPending bool
}

type roundCount struct {
	frames, relays int
	acknowledged   bool
}

type transmission struct {
	Transmission
	round int
}

// label marks a signal as a copy of the transmission.
func (t *transmission) label(signal *ofdmphy.Signal) {
	signal.Packet, signal.Tag, signal.Sender, signal.Slot = uint64(t.Packet), t.Serial, uint32(t.Node), ofdmphy.IDOnly
	if t.Frame != nil {
		signal.Slot = int32(t.Frame.Slot)
	}
}

func (l *ledger) open(id omrcore.PacketID, now, frameDuration time.Duration) {
	l.packets[id] = &packet{id: id, offered: now, frameDuration: frameDuration, cause: CauseNoRelay}
	l.figures.sent++
}

func (l *ledger) record(p *packet, round int, sent Transmission) *transmission {
	l.lastSerial++
	sent.Serial = l.lastSerial
	t := &transmission{sent, round}
	l.transmissions[sent.Serial] = t
	p.serials = append(p.serials, sent.Serial)
	return t
}

func (p *packet) inRound(round int) *roundCount {
	for len(p.rounds) <= round {
		p.rounds = append(p.rounds, roundCount{})
	}
	return &p.rounds[round]
}

func (p *packet) countFrame(round int, hops uint16, retransmission int) (falseAlarm bool) {
	p.inRound(round).frames++
	p.report.TotalTransmissions++
	if retransmission == 0 {
		if hops > 1 {
			p.inRound(round).relays++
			p.cause = CauseDeadEnd
		}
		return false
	}
	p.report.Retransmissions++
	if listened := p.inRound(round - 1); listened.relays > 0 || listened.acknowledged {
		p.report.FalseAlarms++
		return true
	}
	return false
}

func (p *packet) noteRelease(why omrcore.Reason) {
	switch why {
	case omrcore.QueueFull:
		p.cause = CauseQueueFull
	case omrcore.ChannelBusy:
		p.cause = CauseChannelBusy
	}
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
	for _, serial := range p.serials {
		delete(n.ledger.transmissions, serial)
	}
	delete(n.ledger.packets, p.id)
	report := p.fullReport()
	if p.report.Delivered {
		p.cause = 0
	}
	n.ledger.figures.observe(p, n.model)
	n.notify(Event{Kind: EventEnd, Node: p.id.Source(), Packet: p.id, Cause: p.cause, Report: &report})
}

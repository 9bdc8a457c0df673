package replay

import (
	"maps"
	"slices"
)

const maxDrawnSlots = 64

func roundsOf(records []*Record, packet Packet, index, rachSlots int) (rounds []*Round) {
	byRound, places := map[int][]*Record{}, map[uint32]Place{}
	for _, record := range records {
		if record.Round > 0 {
			byRound[record.Round] = append(byRound[record.Round], record)
		}
		// Acknowledgements have no position of their own.
		if at := placeAt(record.XM, record.YM); at != nil {
			places[record.Node] = *at
		} else if last, known := places[record.Node]; known {
			record.XM, record.YM = &last[0], &last[1]
		}
	}
	for _, number := range slices.Sorted(maps.Keys(byRound)) {
		own := byRound[number]
		round := &Round{Packet: index, Number: number, startNs: own[0].TimeNs, endNs: own[len(own)-1].TimeNs}
		seen := survey(own, byRound[number+1])
		round.addMarks(own, seen)
		if !seen.contends && !slices.ContainsFunc(own, (*Record).IsFlood) {
			round.addSlots(own, seen, rachSlots)
			round.addStrip(own, packet)
		}
		round.Story = round.story(own, seen, packet)
		rounds = append(rounds, round)
	}
	return rounds
}

// overview is what one record cannot say of its node.
type overview struct {
	resolved, relaysNext map[uint32]bool
	// contends says that the round has control frames, and so neither strip nor RACH.
	contends bool
}

func survey(own, next []*Record) overview {
	seen := overview{resolved: map[uint32]bool{}, relaysNext: map[uint32]bool{}}
	for _, record := range own {
		seen.contends = seen.contends || record.Kind == "control"
		for _, node := range record.Resolved {
			seen.resolved[node] = true
		}
	}
	for _, record := range next {
		if record.Kind == "transmit" && record.Retransmission == 0 {
			seen.relaysNext[record.Node] = true
		}
	}
	return seen
}

func (r *Round) addMarks(records []*Record, seen overview) {
	type act struct {
		node uint32
		role Role
	}
	drawn := map[act]bool{}
	for _, record := range records {
		at := placeAt(record.XM, record.YM)
		role, detail := describe(record, seen)
		if at == nil || role == "" || drawn[act{record.Node, role}] {
			continue
		}
		drawn[act{record.Node, role}] = true
		node := Node{record.Node, *at}
		r.Marks = append(r.Marks, Mark{node, role, detail, record.Resolved})
		if record.Kind == "transmit" && seen.resolved[record.Node] {
			r.Marks = append(r.Marks, Mark{node, Resolved, "its slot is resolved", nil})
		}
	}
}

func (r *Round) addSlots(records []*Record, seen overview, rachSlots int) {
	slots, used := make([]Slot, maxDrawnSlots), 0
	for _, record := range records {
		if record.Kind != "transmit" {
			continue
		}
		if record.Slot < 0 || max(record.Slot+1, rachSlots) > maxDrawnSlots {
			return
		}
		slot := &slots[record.Slot]
		slot.Senders, slot.Resolved = slot.Senders+1, slot.Resolved || seen.resolved[record.Node]
		used = max(used, record.Slot+1, rachSlots)
	}
	r.Slots = slices.Clone(slots[:used])
}

func (r *Round) addStrip(records []*Record, packet Packet) {
	for _, record := range records {
		if record.Kind == "transmit" {
			r.stripWidthM = max(r.stripWidthM, record.StripWidthM)
		}
	}
	if packet.Source == nil || packet.Sink == nil || packet.Source.At == packet.Sink.At || r.stripWidthM == 0 {
		return
	}
	from, to := packet.Source.At, packet.Sink.At
	scale := r.stripWidthM / 2 / from.distanceM(to)
	x, y := (from[1]-to[1])*scale, (to[0]-from[0])*scale
	r.Strip = []Place{toCentimetres(from[0]+x, from[1]+y), toCentimetres(to[0]+x, to[1]+y),
		toCentimetres(to[0]-x, to[1]-y), toCentimetres(from[0]-x, from[1]-y)}
}

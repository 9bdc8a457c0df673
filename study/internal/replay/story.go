package replay

import (
	"cmp"
	"fmt"
	"strings"
)

// describe gives no role to a record that is not drawn.
func describe(record *Record, seen overview) (Role, string) {
	slot := fmt.Sprintf(", RACH slot %d", record.Slot)
	if seen.contends {
		slot = ""
	}
	switch record.Kind {
	case "transmit":
		switch {
		case record.FalseAlarm:
			return FalseAlarm, "sends again although the packet has gone on" + slot
		case record.Retransmission > 0 && record.IsFlood():
			return Repeater, "repeats the flood for those who slept"
		case record.Retransmission > 0:
			return Retransmitter, fmt.Sprintf("retransmission %d%s", record.Retransmission, slot)
		}
		return Transmitter, fmt.Sprintf("sends hop %d%s", record.Hops, slot)
	case "control":
		switch record.Frame {
		case "rts":
			if record.Retransmission > 0 {
				return Retransmitter, fmt.Sprintf("tries again with RTS %d", record.Retransmission+1)
			}
			return Controller, "sends an RTS"
		case "cts":
			return Contender, "contends with a CTS"
		case "ack":
			return Acknowledger, "acknowledges"
		}
	case "acknowledge":
		return Acknowledger, "acknowledges"
	case "decode":
		detail := "decodes, and resolves " + counted(record.ResolvedSlots, "slot")
		isData := record.Frame == "" || record.Frame == "data"
		switch {
		case record.Frame == "rts":
			return Decoder, "reads the RTS"
		case !isData:
			return "", ""
		case seen.contends:
			return NextRelay, "decodes the data"
		case seen.relaysNext[record.Node]:
			return NextRelay, detail + "; relays next"
		}
		return Decoder, detail
	}
	return "", ""
}

func (r *Round) story(records []*Record, seen overview, packet Packet) string {
	roles, frames, delivered := map[Role]int{}, map[string]int{}, false
	for _, mark := range r.Marks {
		roles[mark.Role]++
	}
	for _, record := range records {
		if record.Kind == "control" || record.Kind == "transmit" {
			frames[cmp.Or(record.Frame, "data")]++
		}
		delivered = delivered || record.Kind == "deliver" && packet.Sink != nil
	}
	var parts []string
	add := func(when bool, text string) {
		if when {
			parts = append(parts, text)
		}
	}
	count := func(number int, noun string) { add(number > 0, counted(number, noun)) }
	senders := frames["data"]
	if seen.contends {
		add(roles[Retransmitter] > 0, "another try")
		add(frames["rts"] > 0, "an RTS read by "+counted(roles[Decoder], "node"))
		count(roles[Contender], "contender")
		count(frames["continue"], "CONTINUE")
		count(frames["collision"], "collision")
		add(senders > 0, "the data frame")
		add(senders == 0, "no relay found")
	} else {
		count(senders, "transmitter")
		count(roles[Retransmitter]+roles[FalseAlarm], "retransmission")
		count(roles[FalseAlarm], "false alarm")
		count(roles[Resolved], "resolved slot")
		add(senders > 0, counted(roles[Decoder]+roles[NextRelay], "decoder"))
		count(roles[NextRelay], "new relay")
		add(r.stripWidthM > 0, fmt.Sprintf("strip %g m", r.stripWidthM))
	}
	add(roles[Acknowledger] > 0, "an acknowledgement")
	add(delivered, "delivered")
	return strings.Join(parts, ", ")
}

package omrcore

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
)

// Sizes of a frame's fields in bytes. docs/protocol.md has the layout.
const (
	IDBytes         = 8
	HeaderBytes     = 34
	SlotBytes       = 9
	CRCBytes        = 4
	MaxPayloadBytes = math.MaxUint16
)

var wireOrder = binary.BigEndian

// Sizes gives the bytes of the ID field, the header and one RACH slot. docs/adaptive.md has the adaptive layouts.
func (rule Forwarding) Sizes() (idBytes, headerBytes, slotBytes int) {
	const steeringBytes, stripBytes, levelBytes = 7, 20, 4
	switch rule {
	case AdaptiveStrip:
		return IDBytes + 1, HeaderBytes + steeringBytes, SlotBytes
	case HopCount:
		return IDBytes + 1, HeaderBytes + steeringBytes - stripBytes, levelBytes + 1
	}
	return IDBytes, HeaderBytes, SlotBytes
}

// headerFields points to what the header holds before its CRC.
func (rule Forwarding) headerFields(f *Frame, payloadBytes *uint16) []any {
	switch h := &f.Header; rule {
	case AdaptiveStrip:
		return []any{h, payloadBytes, &f.Steering}
	case HopCount:
		return []any{&h.SinkAddress, &h.Hops, &h.Protocol, payloadBytes, &f.Steering}
	}
	return []any{&f.Header, payloadBytes}
}

// slotField points to what a slot holds before its check byte.
func (rule Forwarding) slotField(f *Frame) any {
	if rule == HopCount {
		return &f.Level
	}
	return &f.Transmitter
}

// Encode gives the ID field, which is all that the sink's acknowledgement carries.
func (id PacketID) Encode() []byte {
	return wireOrder.AppendUint64(nil, uint64(id))
}

// Encode gives the bytes that follow the pilots in a network with rachSlots slots, under the paper's rule.
func (f *Frame) Encode(rachSlots int) ([]byte, error) { return Paper.Encode(f, rachSlots) }

// DecodeFrame is the inverse of Frame.Encode.
func DecodeFrame(data []byte, rachSlots int) (*Frame, error) { return Paper.Decode(data, rachSlots) }

// Encode gives the bytes that follow the pilots in a network with rachSlots slots.
func (rule Forwarding) Encode(f *Frame, rachSlots int) (out []byte, err error) {
	if f.Slot < 0 || f.Slot >= rachSlots {
		return nil, fmt.Errorf("RACH slot %d is not one of %d", f.Slot, rachSlots)
	}
	if len(f.Payload) > MaxPayloadBytes {
		return nil, fmt.Errorf("a payload of %d bytes is over the limit of %d", len(f.Payload), MaxPayloadBytes)
	}
	out = f.ID.Encode()
	if rule != Paper {
		out = append(out, stageOf(f))
	}
	for _, field := range rule.headerFields(f, new(uint16(len(f.Payload)))) {
		if out, err = binary.Append(out, wireOrder, field); err != nil {
			return nil, err
		}
	}
	out = wireOrder.AppendUint32(out, crc32.ChecksumIEEE(out))

	slot, err := binary.Append(nil, wireOrder, rule.slotField(f))
	if err != nil {
		return nil, err
	}
	slot = append(slot, checkByte(slot))
	rach := make([]byte, rachSlots*len(slot))
	copy(rach[f.Slot*len(slot):], slot)
	out = append(append(out, rach...), f.Payload...)
	return wireOrder.AppendUint32(out, payloadCRC(f.ID, f.Payload)), nil
}

// Decode is the inverse of Encode.
func (rule Forwarding) Decode(data []byte, rachSlots int) (*Frame, error) {
	idBytes, headerBytes, slotBytes := rule.Sizes()
	rachStart := idBytes + headerBytes
	if len(data) < rachStart {
		return nil, fmt.Errorf("frame of %d bytes ends before its header does", len(data))
	}
	if crc32.ChecksumIEEE(data[:rachStart-CRCBytes]) != wireOrder.Uint32(data[rachStart-CRCBytes:]) {
		return nil, errors.New("frame fails its header CRC")
	}
	frame := &Frame{ID: PacketID(wireOrder.Uint64(data))}
	var payloadBytes uint16
	header := bytes.NewReader(data[idBytes:])
	for _, field := range rule.headerFields(frame, &payloadBytes) {
		if err := binary.Read(header, wireOrder, field); err != nil {
			return nil, err
		}
	}
	if rule != Paper && data[IDBytes] != stageOf(frame) {
		return nil, fmt.Errorf("stage %d does not go with hop count %d", data[IDBytes], frame.Header.Hops)
	}
	rachBytes := len(data) - rachStart - int(payloadBytes) - CRCBytes
	if rachSlots < 1 || rachBytes%slotBytes != 0 || rachBytes/slotBytes != rachSlots {
		return nil, fmt.Errorf("frame of %d bytes does not hold %d RACH slots and %d bytes of payload",
			len(data), rachSlots, payloadBytes)
	}
	frame.Payload = bytes.Clone(data[rachStart+rachBytes : len(data)-CRCBytes])
	if payloadCRC(frame.ID, frame.Payload) != wireOrder.Uint32(data[len(data)-CRCBytes:]) {
		return nil, errors.New("frame fails its payload CRC")
	}
	if err := rule.decodeRACH(frame, data[rachStart:rachStart+rachBytes], slotBytes); err != nil {
		return nil, err
	}
	return frame, nil
}

func (rule Forwarding) decodeRACH(f *Frame, rach []byte, slotBytes int) error {
	used := 0
	for slot := range len(rach) / slotBytes {
		field := rach[slot*slotBytes:][:slotBytes]
		if slices.Max(field) == 0 {
			continue
		}
		if field[slotBytes-1] != checkByte(field[:slotBytes-1]) {
			return fmt.Errorf("RACH slot %d fails its check byte", slot)
		}
		if _, err := binary.Decode(field, wireOrder, rule.slotField(f)); err != nil {
			return err
		}
		f.Slot = slot
		used++
	}
	if used != 1 {
		return fmt.Errorf("frame uses %d RACH slots instead of one", used)
	}
	return nil
}

// checkByte keeps a slot from being all zeros, which is an unused one: it is 0x69 for the origin, and 0x1c for level 0.
func checkByte(slot []byte) byte { return byte(crc32.ChecksumIEEE(slot)) }

// payloadCRC leaves out header and RACH, which differ between copies that must combine.
func payloadCRC(id PacketID, payload []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(id.Encode()), crc32.IEEETable, payload)
}

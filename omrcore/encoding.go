package omrcore

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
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

// wireHeader is the header field up to its CRC.
type wireHeader struct {
	Header       Header
	PayloadBytes uint16
}

// Encode gives the ID field, which is all that the sink's acknowledgement carries.
func (id PacketID) Encode() []byte {
	return wireOrder.AppendUint64(nil, uint64(id))
}

// Encode gives the bytes that follow the pilots in a network with rachSlots slots.
func (f *Frame) Encode(rachSlots int) ([]byte, error) {
	if f.Slot < 0 || f.Slot >= rachSlots {
		return nil, fmt.Errorf("RACH slot %d is not one of %d", f.Slot, rachSlots)
	}
	if len(f.Payload) > MaxPayloadBytes {
		return nil, fmt.Errorf("a payload of %d bytes is over the limit of %d", len(f.Payload), MaxPayloadBytes)
	}
	out, err := binary.Append(f.ID.Encode(), wireOrder, wireHeader{f.Header, uint16(len(f.Payload))})
	if err != nil {
		return nil, err
	}
	out = wireOrder.AppendUint32(out, crc32.ChecksumIEEE(out))

	rach := make([]byte, rachSlots*SlotBytes)
	copy(rach[f.Slot*SlotBytes:], encodeSlot(f.Transmitter))
	out = append(append(out, rach...), f.Payload...)
	return wireOrder.AppendUint32(out, payloadCRC(f.ID, f.Payload)), nil
}

// DecodeFrame is the inverse of Frame.Encode.
func DecodeFrame(data []byte, rachSlots int) (*Frame, error) {
	const rachStart = IDBytes + HeaderBytes
	if len(data) < rachStart {
		return nil, fmt.Errorf("frame of %d bytes ends before its header does", len(data))
	}
	if crc32.ChecksumIEEE(data[:rachStart-CRCBytes]) != wireOrder.Uint32(data[rachStart-CRCBytes:]) {
		return nil, errors.New("frame fails its header CRC")
	}
	var wire wireHeader
	if _, err := binary.Decode(data[IDBytes:], wireOrder, &wire); err != nil {
		return nil, err
	}
	rachBytes := len(data) - rachStart - int(wire.PayloadBytes) - CRCBytes
	if rachSlots < 1 || rachBytes%SlotBytes != 0 || rachBytes/SlotBytes != rachSlots {
		return nil, fmt.Errorf("frame of %d bytes does not hold %d RACH slots and %d bytes of payload",
			len(data), rachSlots, wire.PayloadBytes)
	}
	frame := &Frame{
		ID:      PacketID(wireOrder.Uint64(data)),
		Header:  wire.Header,
		Payload: bytes.Clone(data[rachStart+rachBytes : len(data)-CRCBytes]),
	}
	if payloadCRC(frame.ID, frame.Payload) != wireOrder.Uint32(data[len(data)-CRCBytes:]) {
		return nil, errors.New("frame fails its payload CRC")
	}
	if err := frame.decodeRACH(data[rachStart : rachStart+rachBytes]); err != nil {
		return nil, err
	}
	return frame, nil
}

func (f *Frame) decodeRACH(rach []byte) error {
	used := 0
	for slot := range len(rach) / SlotBytes {
		field := [SlotBytes]byte(rach[slot*SlotBytes:])
		if field == [SlotBytes]byte{} {
			continue
		}
		f.Slot = slot
		f.Transmitter = Position{int32(wireOrder.Uint32(field[:])), int32(wireOrder.Uint32(field[4:]))}
		if !bytes.Equal(field[:], encodeSlot(f.Transmitter)) {
			return fmt.Errorf("RACH slot %d fails its check byte", slot)
		}
		used++
	}
	if used != 1 {
		return fmt.Errorf("frame uses %d RACH slots instead of one", used)
	}
	return nil
}

// encodeSlot never gives all zeros, which is an unused slot: the origin's check byte is 0x69.
func encodeSlot(p Position) []byte {
	field := wireOrder.AppendUint32(make([]byte, 0, SlotBytes), uint32(p.XCm))
	field = wireOrder.AppendUint32(field, uint32(p.YCm))
	return append(field, byte(crc32.ChecksumIEEE(field)))
}

// payloadCRC leaves out header and RACH, which differ between copies that must combine.
func payloadCRC(id PacketID, payload []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(id.Encode()), crc32.IEEETable, payload)
}

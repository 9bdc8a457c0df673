package geraf

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"omrsim/omrcore"
)

// Sizes in bytes. A data frame has the header, the payload and omrcore.CRCBytes.
// docs/geraf.md has the layouts.
const (
	ControlBytes = 35
	HeaderBytes  = 39
)

// kindBase sets the first byte apart from OMR's, the top of an address below 2^24.
const kindBase = 0xf0

var wireOrder = binary.BigEndian

type wireStart struct {
	Kind              uint8
	ID                omrcore.PacketID
	Sender, Addressee omrcore.Address
}

type wireControl struct {
	Start        wireStart
	Sender, Sink omrcore.Position
}

type wireHeader struct {
	Start                        wireStart
	SinkAddress                  omrcore.Address
	Sink                         omrcore.Position
	Hops, Protocol, PayloadBytes uint16
}

// Encode gives the bytes that follow the pilots.
func Encode(f *omrcore.Frame) ([]byte, error) {
	start := wireStart{kindBase + uint8(f.Kind), f.ID, f.Sender, f.Addressee}
	if f.Kind != omrcore.Data {
		out, err := binary.Append(nil, wireOrder, wireControl{start, f.Transmitter, f.Header.Sink})
		return wireOrder.AppendUint16(out, uint16(crc32.ChecksumIEEE(out))), err
	}
	if len(f.Payload) > omrcore.MaxPayloadBytes {
		return nil, fmt.Errorf("a payload of %d bytes is over the limit of %d", len(f.Payload), omrcore.MaxPayloadBytes)
	}
	h := &f.Header
	out, err := binary.Append(nil, wireOrder, wireHeader{start, h.SinkAddress, h.Sink, h.Hops, h.Protocol, uint16(len(f.Payload))})
	out = wireOrder.AppendUint32(out, crc32.ChecksumIEEE(out))
	return wireOrder.AppendUint32(append(out, f.Payload...), crc32.ChecksumIEEE(f.Payload)), err
}

package omrcore

import "slices"

// outcome is what a node did with a packet that it decoded.
type outcome uint8

const (
	declined outcome = iota + 1
	relayed
	delivered
	// carried is relayed under the adaptive rules, where the node may still help.
	carried
)

type recollection struct {
	id           PacketID
	stripWidthCm uint32
	hops         uint16 // the most that the node has read or sent
	outcome      outcome
}

// memory holds the packets that a node dealt with last, the newest at the end.
type memory []recollection

// recall gives the zero recollection for an unknown packet.
func (m memory) recall(id PacketID) recollection {
	if i := m.index(id); i >= 0 {
		return m[i]
	}
	return recollection{}
}

// remember makes r the newest entry, and forgets the oldest if there are more than capacity.
func (m *memory) remember(r recollection, capacity int) {
	if i := m.index(r.id); i >= 0 {
		*m = slices.Delete(*m, i, i+1)
	} else if len(*m) == capacity {
		*m = slices.Delete(*m, 0, 1)
	}
	*m = append(*m, r)
}

func (m memory) index(id PacketID) int {
	for i := len(m) - 1; i >= 0; i-- {
		if m[i].id == id {
			return i
		}
	}
	return -1
}

package scenario

import (
	"container/heap"
	"fmt"
	"math"
	"time"

	"omrsim/bridge"
	"omrsim/bridge/schema"
)

const maxFlowEndS = 1e9

// Packet is one packet that a source is to be given.
type Packet struct {
	Time         time.Duration
	Source, Sink bridge.NodeID
	PayloadBytes int
}

func checkFlowLength(flow *schema.Flow) error {
	if end := flow.GetStartS() + (float64(flow.GetPackets())-1)*flow.GetIntervalS(); end > maxFlowEndS {
		return fmt.Errorf("start_s, packets and interval_s make the flow end at %g s, over the limit of %g s", end, maxFlowEndS)
	}
	return nil
}

// sender is one source of one flow.
type sender struct {
	flow  *schema.Flow
	order int // settles who goes first at one instant
	sent  uint32
	next  Packet
}

func (s *sender) schedule() {
	seconds := s.flow.GetStartS() + float64(s.sent)*s.flow.GetIntervalS()
	s.next.Time = time.Duration(math.Round(seconds * 1e9))
}

// traffic is a heap of the senders that have packets left, so its size does not grow with theirs.
type traffic []*sender

func newTraffic(flows []*schema.Flow) traffic {
	var t traffic
	for _, flow := range flows {
		if flow.GetPackets() > 0 {
			s := &sender{flow: flow, order: len(t), next: Packet{
				Source: poissonSource, Sink: poissonSink, PayloadBytes: int(flow.GetPayloadBytes()),
			}}
			s.schedule()
			heap.Push(&t, s)
		}
	}
	return t
}

func (t *traffic) next() (Packet, bool) {
	if len(*t) == 0 {
		return Packet{}, false
	}
	s := (*t)[0]
	packet := s.next
	if s.sent++; s.sent == s.flow.GetPackets() {
		heap.Pop(t)
	} else {
		s.schedule()
		heap.Fix(t, 0)
	}
	return packet, true
}

func (t *traffic) Len() int      { return len(*t) }
func (t *traffic) Swap(i, j int) { (*t)[i], (*t)[j] = (*t)[j], (*t)[i] }
func (t *traffic) Push(s any)    { *t = append(*t, s.(*sender)) }

func (t *traffic) Less(i, j int) bool {
	a, b := (*t)[i], (*t)[j]
	return a.next.Time < b.next.Time || a.next.Time == b.next.Time && a.order < b.order
}

func (t *traffic) Pop() any {
	last := (*t)[len(*t)-1]
	*t = (*t)[:len(*t)-1]
	return last
}

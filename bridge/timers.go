package bridge

import "time"

// timerKind orders timers that are due at one instant: what ends comes before what begins.
type timerKind uint8

const (
	transmissionEnds timerKind = iota
	fieldEnds
	listeningEnds
	sensingEnds
	batteryCheck
	protocolTimer
	advertisementDue
	searchForReceivers
	groupComplete
)

type timer struct {
	at   time.Duration
	key  uint64 // of the signals concerned
	node NodeID
	kind timerKind
}

// before is a total order, so the order in which timers were set never matters.
func (t *timer) before(other *timer) bool {
	switch {
	case t.at != other.at:
		return t.at < other.at
	case t.kind != other.kind:
		return t.kind < other.kind
	case t.node != other.node:
		return t.node < other.node
	}
	return t.key < other.key
}

// timerQueue is a binary heap. container/heap would allocate for every timer.
type timerQueue []timer

func (q *timerQueue) push(t timer) {
	*q = append(*q, t)
	heap := *q
	i := len(heap) - 1
	for ; i > 0 && t.before(&heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = t
}

func (q *timerQueue) pop() timer {
	heap := *q
	first, last := heap[0], heap[len(heap)-1]
	size := len(heap) - 1
	i := 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&last) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = last
	*q = heap[:size]
	return first
}

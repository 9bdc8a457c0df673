package world

import "omrsim/bridge"

// unfinished counts what a trial waits for: all packets, and each sink's first
// advertisement. Later ones may follow each other for ever.
type unfinished struct {
	count int
	seen  map[milestone]bool
}

type milestone struct {
	kind bridge.EventKind
	sink bridge.NodeID
}

func (u *unfinished) see(event *bridge.Event) {
	switch kind := event.Kind; {
	case kind == bridge.EventSend, kind == bridge.EventAdvertise && u.isFirst(event):
		u.count++
	case kind == bridge.EventEnd, kind == bridge.EventAdvertiseEnd && u.isFirst(event):
		u.count--
	}
}

func (u *unfinished) isFirst(event *bridge.Event) bool {
	if u.seen == nil {
		u.seen = map[milestone]bool{}
	}
	key := milestone{event.Kind, event.Node}
	first := !u.seen[key]
	u.seen[key] = true
	return first
}

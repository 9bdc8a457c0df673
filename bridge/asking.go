package bridge

import (
	"fmt"
	"time"

	"omrsim/omrcore"
)

// After the host's first failure, the network asks it nothing more.

func (n *Network) failIf(err error) {
	if err != nil && n.failure == nil {
		n.failure = fmt.Errorf("%w: %w", ErrHost, err)
	}
}

func (n *Network) position(id NodeID) (position omrcore.Position) {
	if n.failure != nil {
		return position
	}
	xM, yM, err := n.host.Position(id, n.now)
	if err == nil {
		position, err = omrcore.PositionAt(xM, yM)
	}
	if err != nil {
		n.failIf(fmt.Errorf("node %d: %w", id, err))
	}
	return position
}

func (n *Network) measure(links []Link, maxDelay time.Duration) {
	if n.failure != nil {
		return
	}
	n.failIf(n.host.Links(links))
	for i := range links {
		if link := &links[i]; !finiteAndNotNegative(link.Gain) || uint64(link.Delay) > uint64(maxDelay) {
			n.failIf(fmt.Errorf("the link from node %d to node %d has gain %g and delay %d ns", link.From, link.To, link.Gain, link.Delay))
			return
		}
	}
}

func (n *Network) reports(kind EventKind) bool { return n.muted&(1<<kind) == 0 && n.failure == nil }

func (n *Network) notify(event Event) {
	if n.reports(event.Kind) {
		n.event = event
		n.event.Time = n.now
		n.failIf(n.host.Notify(&n.event))
	}
}

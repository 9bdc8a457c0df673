package omrcore

// directory holds what a node has learned of others.
type directory[T any] struct {
	entries map[Address]T
	order   []Address // the first learned is the first forgotten
}

func (d *directory[T]) learn(address Address, entry T, capacity int) {
	if d.entries == nil {
		d.entries = map[Address]T{}
	}
	if _, known := d.entries[address]; !known {
		if len(d.order) == capacity {
			delete(d.entries, d.order[0])
			d.order = d.order[1:]
		}
		d.order = append(d.order, address)
	}
	d.entries[address] = entry
}

func (n *Node) learnSource(frame *Frame) {
	if n.config.LearnedPositions > 0 {
		n.directory.learn(frame.ID.Source(), frame.Header.Source, n.config.LearnedPositions)
	}
}

// locateSink prefers a learned position to the one that came with the packet. Under HopCount it asks for a gradient instead.
func (n *Node) locateSink(packet *queued) bool {
	if sink := packet.Header.SinkAddress; n.config.Forwarding == HopCount {
		g := n.gradientTo(sink)
		return sink.Floods() || g != nil && g.settled
	}
	if position, learned := n.directory.entries[packet.Header.SinkAddress]; learned {
		packet.Header.Sink = position
		return true
	}
	return !packet.sinkUnknown
}

package omrcore

// directory holds the positions that a node has learned.
type directory struct {
	positions map[Address]Position
	order     []Address // the first learned is the first forgotten
}

func (d *directory) learn(address Address, position Position, capacity int) {
	if d.positions == nil {
		d.positions = map[Address]Position{}
	}
	if _, known := d.positions[address]; !known {
		if len(d.order) == capacity {
			delete(d.positions, d.order[0])
			d.order = d.order[1:]
		}
		d.order = append(d.order, address)
	}
	d.positions[address] = position
}

func (n *Node) learnSource(frame *Frame) {
	if n.config.LearnedPositions > 0 {
		n.directory.learn(frame.ID.Source(), frame.Header.Source, n.config.LearnedPositions)
	}
}

// locateSink prefers a learned position to the one that came with the packet.
func (n *Node) locateSink(packet *queued) bool {
	if position, learned := n.directory.positions[packet.Header.SinkAddress]; learned {
		packet.Header.Sink = position
		return true
	}
	return !packet.sinkUnknown
}

package bridge

import (
	"slices"
	"time"

	"omrsim/ofdmphy"
)

// PullHost is a Host that need not carry signals. The network asks it for the
// few links that a decision depends on, and gets the same results as if every
// transmission had been passed to Arrive for every node.
//
// Links must give the same answer each time that it is asked about a link.
type PullHost interface {
	Host
	// Near appends to found each wanted node for which the gains of the
	// transmissions add up to at least gain. It may append others too.
	Near(sent []Transmission, gain float64, wanted func(NodeID) bool, found []NodeID) ([]NodeID, error)
	// MaxDelay bounds the Delay of every link, for all time unless the host is an AirKeeper.
	MaxDelay() time.Duration
}

// AirKeeper is a PullHost that keeps something for each transmission, or cannot bound delays ahead.
type AirKeeper interface {
	// KeepAir follows each Transmit. No link of a transmission with a Serial below oldest will
	// be asked for again. It gives a bound on the Delay of every link so far.
	KeepAir(oldest uint64) (maxDelay time.Duration, err error)
}

// NewPullNetwork is NewNetwork for a PullHost. Arrive takes only foreign signals,
// and the host may advance past any number of timers at once.
func NewPullNetwork(model *Model, trial uint32, host PullHost) *Network {
	n := NewNetwork(model, trial, host)
	n.medium = new(medium).renewed(host)
	return n
}

// medium remembers what is on the air, so that a station gets its signals only
// when it has something to decide.
type medium struct {
	host     PullHost
	maxDelay time.Duration
	air      []*transmission // in order of Serial, and so of Start
	// longest is the longest transmission so far, and so the furthest that a decision looks back.
	longest time.Duration

	// held is the room for signals that stations have, spare that in spareSignals, and mostHeld the budget of each.
	held, spare, mostHeld int
	spareSignals          [][]ofdmphy.Signal
	copies                []Transmission
	candidates            []NodeID
	links                 []Link
}

func (m *medium) renewed(host PullHost) *medium {
	*m = medium{
		host: host, maxDelay: host.MaxDelay(), mostHeld: 3 << 20, spare: m.spare,
		spareSignals: m.spareSignals, copies: m.copies, candidates: m.candidates, links: m.links,
	}
	return m
}

// putOnAir sets a timer to look for the nodes that may lock on to a transmission.
func (n *Network) putOnAir(sent *transmission) {
	m, p := n.medium, sent.packet
	m.longest = max(m.longest, sent.Duration)
	forgotten := n.now - 3*m.longest - n.model.protocol.SenseDuration - m.maxDelay
	for len(m.air) > 0 && m.air[0].Start < forgotten {
		m.air[0], m.air = nil, m.air[1:]
	}
	if !p.searchPending || !n.model.rules.concurrent {
		// One search at the end of the prefix serves all copies of a round. A copy that
		// starts after that may still join a group that is about to lock, and cannot wait.
		at := n.now
		if !slices.ContainsFunc(n.arriving(), func(t *transmission) bool { return t.key == sent.key }) {
			at += n.model.receiver.Prefix
		}
		p.searchPending = true
		n.timers.push(timer{at: at, kind: searchForReceivers, key: sent.key})
	}
	m.air = append(m.air, sent)
}

func (n *Network) keepAir() {
	if keeper, keeps := n.medium.host.(AirKeeper); keeps && n.failure == nil {
		maxDelay, err := keeper.KeepAir(n.medium.air[0].Serial)
		n.failIf(err)
		n.medium.maxDelay = max(n.medium.maxDelay, maxDelay)
	}
}

// arriving gives the transmissions that may belong to a group whose lock is still to come.
func (n *Network) arriving() []*transmission {
	air := n.medium.air
	first := len(air)
	for first > 0 && air[first-1].Start+n.medium.maxDelay+n.model.receiver.LockDelay() >= n.now {
		first--
	}
	return air[first:]
}

func (n *Network) search(key uint64) {
	m := n.medium
	p, _ := n.frameOf(key)
	if p == nil {
		return // its sender has lost its power
	}
	p.searchPending = false
	m.copies = m.copies[:0]
	for _, t := range n.arriving() {
		if t.key == key {
			m.copies = append(m.copies, t.Transmission)
		}
	}
	from, to := m.copies[0].Start, m.copies[len(m.copies)-1].Start+m.maxDelay
	mayBeAwake := func(id NodeID) bool {
		if n.model.sleep.mayBeAwake(n.sleepDraws(id), from, to) {
			return true
		}
		if int(id) >= len(n.nodes) {
			return true // and refused below
		}
		s := n.nodes[id].station
		return s != nil && n.keptAwake(s, from, to)
	}
	var err error
	m.candidates, err = m.host.Near(m.copies, n.leastPowerW()/n.model.transmitW, mayBeAwake, m.candidates[:0])
	n.failIf(err)
	for _, id := range m.candidates {
		if n.failIf(n.checkNode(id)); n.failure != nil {
			return
		}
		n.awaitGroups(n.station(id), key)
	}
}

// leastPowerW is what a group's copies must add up to for a lock, less a margin for rounding.
func (n *Network) leastPowerW() float64 {
	return n.detector.leastSINR() * n.model.receiver.NoiseW * (1 - 1e-9)
}

// wakeUp makes up for the searches that took a station to be asleep.
func (n *Network) wakeUp(s *station) {
	if n.medium == nil {
		return
	}
	for _, t := range n.arriving() {
		n.awaitGroups(s, t.key)
	}
}

func (n *Network) awaitGroups(s *station, key uint64) {
	receiver := &n.model.receiver
	signals, awaited := n.signalsAt(s, n.now-receiver.LockDelay()), false
	powerW := 0.0
	for i := range signals {
		if signals[i].Packet == key {
			powerW += signals[i].PowerW
		}
	}
	for group := range receiver.Groups(signals, key) {
		if lock := group.FirstArrival + receiver.LockDelay(); lock >= n.now && powerW >= n.leastPowerW() {
			n.timers.push(timer{at: lock, node: s.id, kind: groupComplete, key: key})
			awaited = true
		}
	}
	if awaited {
		n.keepSignals(s)
	} else {
		n.releaseSignals(s)
	}
}

// signalsAt gives a station's signals, at least all that last beyond from or into its reception.
func (n *Network) signalsAt(s *station, from time.Duration) []ofdmphy.Signal {
	if n.medium == nil {
		return s.signals
	}
	if from = min(from, s.looksBackTo()); from < s.pulledFrom {
		s.signals, s.pulledSerial = s.signals[:0], 0
	}
	if s.pulledFrom = from; s.pulledSerial != n.ledger.sent.last || len(s.signals) == 0 {
		n.pull(s)
	}
	return s.signals
}

func (n *Network) pull(s *station) {
	m := n.medium
	unseen := m.air[uint64(len(m.air))-min(uint64(len(m.air)), n.ledger.sent.last-s.pulledSerial):]
	s.pulledSerial = n.ledger.sent.last
	ended := s.pulledFrom - m.maxDelay
	first := len(unseen)
	for first > 0 && unseen[first-1].Start+m.longest > ended {
		first--
	}
	unseen = unseen[first:]
	matters := func(t *transmission) bool { return t.Start+t.Duration > ended && t.Node != s.id }

	links, count := slices.Grow(m.links[:0], len(unseen))[:len(unseen)], 0
	for _, t := range unseen {
		if matters(t) {
			link := &links[count]
			link.From, link.To, link.At, link.Gain, link.Delay = t.Node, s.id, t.Start, 0, 0
			count++
		}
	}
	if m.links = links[:count]; count > 0 {
		n.measure(m.links, m.maxDelay)
	}

	signals := s.signals
	m.held -= cap(signals)
	if last := len(m.spareSignals) - 1; signals == nil && last >= 0 {
		signals, m.spareSignals[last] = m.spareSignals[last], nil
		m.spareSignals = m.spareSignals[:last]
		m.spare -= cap(signals)
	}
	if len(signals) == 0 && len(s.foreign) > 0 {
		signals = append(signals, s.foreign...)
	}
	signals = slices.Grow(signals, count)
	for _, t := range unseen {
		if !matters(t) {
			continue
		}
		if link := &links[0]; link.Gain > 0 {
			signals = signals[:len(signals)+1]
			signal := &signals[len(signals)-1]
			signal.Start, signal.PowerW = t.Start+link.Delay, t.PowerW*link.Gain
			signal.End = signal.Start + max(t.lasts, 1)
			t.label(signal)
		}
		links = links[1:]
	}
	s.signals = signals
	m.held += cap(signals)
}

// releaseSignals follows a decision, so that memory grows with the receivers and not with the field.
func (n *Network) releaseSignals(s *station) {
	if n.medium != nil && s.reception.packet == nil {
		n.medium.takeBack(s)
	}
}

// keepSignals follows a decision that the next one builds on. Where thousands send
// at once, asking for the links again is slower, but stays within memory.
func (n *Network) keepSignals(s *station) {
	if m := n.medium; m != nil && m.held > m.mostHeld {
		m.takeBack(s)
	}
}

func (m *medium) takeBack(s *station) {
	if s.pulledSerial = 0; s.signals != nil {
		m.held -= cap(s.signals)
		if m.spare <= m.mostHeld {
			m.spareSignals = append(m.spareSignals, s.signals[:0])
			m.spare += cap(s.signals)
		}
		s.signals = nil
	}
}

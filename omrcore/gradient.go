package omrcore

import (
	"math"
	"slices"
	"time"
)

// A level is a node's hop count from a sink, in fractions of a link.
const (
	levelsPerLink = 256
	noLevel       = math.MaxUint32
	// knownSinks is the number of gradients that a node keeps.
	knownSinks = 4096
)

// What a flood's frame adds to its sender's level, in links.
const (
	stepCost = 0.1
	// gapCost is for each further sender that it takes to reach the node.
	gapCost = 4
	// chorusCost makes any ordinary way round count as shorter than a chorus's jump.
	chorusCost = 16
	// A node announces again when its level has fallen by more than newsLinks.
	newsLinks = 2
)

// When a node sends in a flood, in rounds.
const (
	// The wait grows with the step's cost, so that the flood takes the shortest ways first.
	roundsPerLink = 8
	longestWait   = 256
	firstSpread   = 8
	laterSpread   = 16
	chorusEvery   = 64

	solos     = 3
	sinkSolos = 12
	// A node leaves out its solos once it has heard this many.
	enoughHeard = 3
	// A solo counts once more for each nearMargin in its margin.
	nearMargin = 16
)

// gradient is what a node knows of one sink, and its part in that sink's latest flood.
//
// The part is a few solos, in rounds of the node's own, which measure single links. A chorus
// follows, in a round that all share, and reaches those beyond a gap. In these frames the
// hop count is the flood's round.
type gradient struct {
	flood     PacketID
	level     uint32
	former    uint32 // from the flood before, and in use until the node's first turn in this one
	announced uint32 // the level for which the part was planned
	// settled says that a flood has gone by, and left the air to packets.
	settled bool

	active       bool
	solos, heard int
	sent         int
	round        int // of the next turn
	due          time.Duration
}

// gradients is a node's state under HopCount.
type gradients struct {
	bySink directory[*gradient]
	active []*gradient
}

func (n *Node) buildsGradient(sink Address) bool {
	return n.config.Forwarding == HopCount && sink == Advertisement
}

func (n *Node) gradientTo(sink Address) *gradient {
	if n.gradients == nil {
		return nil
	}
	return n.gradients.bySink.entries[sink]
}

// levelFor is 0 under the rules that have no levels.
func (n *Node) levelFor(sink Address) uint32 {
	if n.config.Forwarding != HopCount {
		return 0
	}
	if g := n.gradientTo(sink); g != nil {
		return min(g.level, g.former)
	}
	return noLevel
}

// enterFlood starts a gradient anew.
func (n *Node) enterFlood(id PacketID) *gradient {
	g := &gradient{flood: id, level: noLevel, former: noLevel, announced: noLevel}
	if old := n.gradientTo(id.Source()); old != nil {
		g.former, g.settled = old.level, old.settled
	}
	if n.gradients == nil {
		n.gradients = &gradients{}
	}
	n.gradients.bySink.learn(id.Source(), g, knownSinks)
	return g
}

// startGradient passes the queue, whose packets may be waiting for another sink's flood, as its packets may for this one.
func (n *Node) startGradient(id PacketID, now time.Duration, out []Action) []Action {
	if old := n.gradientTo(n.address); old != nil && old.active {
		return append(out, Action{Kind: Hold, ID: id}, Action{Kind: Release, ID: id, Reason: QueueFull})
	}
	g := n.enterFlood(id)
	g.level, g.solos, g.due = 0, sinkSolos, now
	return n.planTurn(g, 1, n.activate(g, out))
}

func (n *Node) activate(g *gradient, out []Action) []Action {
	if g.active {
		return out
	}
	g.active, n.gradients.active = true, append(n.gradients.active, g)
	return append(out, Action{Kind: Hold, ID: g.flood})
}

func isChorus(round int) bool { return round%chorusEvery == 0 }

// mayLowerLevel decides at the header's end, and counts the solos that the node hears.
func (n *Node) mayLowerLevel(event *Event) bool {
	frame := event.Frame
	g := n.gradientTo(frame.ID.Source())
	if g == nil || g.flood != frame.ID {
		return g == nil || !g.active && int32(uint32(frame.ID)-uint32(g.flood)) > 0
	}
	if g.level > 0 && !isChorus(int(frame.Header.Hops)) {
		g.heard += 1 + nearness(event.Margin)
	}
	return frame.Steering.Frontier < g.level
}

func nearness(margin float64) int { return int(min(margin/nearMargin, enoughHeard)) }

// stepLinks is the cost of the step from a frame's nearest sender, whose power the strongest slot shows.
func stepLinks(event *Event) float64 {
	linkMargin := event.Margin * event.StrongestSlotShare
	links := stepCost + math.Cbrt(1/linkMargin) // the share of a link's range, if power falls with the cube
	if linkMargin < 1 {
		links = stepCost + 1 + gapCost*(1/linkMargin-1)
	}
	if isChorus(int(event.Frame.Header.Hops)) {
		links += chorusCost * (1 + 1/event.Margin)
	}
	return links
}

func (n *Node) learnLevel(event *Event, out []Action) []Action {
	frame := event.Frame
	g := n.gradientTo(frame.ID.Source())
	if g == nil || g.flood != frame.ID {
		g = n.enterFlood(frame.ID)
		out = append(out, Action{Kind: Deliver, ID: frame.ID, Frame: frame})
	}
	links := stepLinks(event)
	g.level = min(g.level, saturated(float64(frame.Steering.Frontier)+links*levelsPerLink))
	if g.announced-g.level <= newsLinks*levelsPerLink {
		return out
	}
	g.announced, g.solos, g.heard = g.level, solos, 0
	g.round, g.due = int(frame.Header.Hops), event.FirstArrival
	if !isChorus(g.round) {
		g.heard = nearness(event.Margin * event.StrongestSlotShare)
	}
	wait := 1 + int(min(links*roundsPerLink, longestWait)) + DrawBelow(n.draws.Backoff, firstSpread)
	return n.planTurn(g, wait, n.activate(g, out))
}

func (c *Config) floodRound() time.Duration { return c.FrameDuration(0) + c.Turnaround }

// planTurn sets the next turn, a solo or the chorus, at least the given rounds on.
func (n *Node) planTurn(g *gradient, rounds int, out []Action) []Action {
	for isChorus(g.round+rounds) != (g.solos == 0) {
		rounds++
	}
	g.round += rounds
	g.due += time.Duration(rounds) * n.config.floodRound()
	if g.round > maxHops {
		return n.endPart(g, Finished, out)
	}
	return append(out, Action{Kind: SetTimer, ID: g.flood, Until: g.due})
}

func (n *Node) endPart(g *gradient, why Reason, out []Action) []Action {
	g.active, g.settled, g.former = false, true, noLevel
	n.gradients.active = slices.DeleteFunc(n.gradients.active, func(other *gradient) bool { return other == g })
	return append(out, Action{Kind: Release, ID: g.flood, Reason: why})
}

func (n *Node) takeTurns(event *Event, out []Action) []Action {
	for n.gradients != nil {
		i := slices.IndexFunc(n.gradients.active, func(g *gradient) bool { return g.due <= event.Now })
		if i < 0 {
			break
		}
		out = n.takeTurn(n.gradients.active[i], event, out)
	}
	return out
}

func (n *Node) takeTurn(g *gradient, event *Event, out []Action) []Action {
	g.former = noLevel
	if g.solos == 0 || g.heard < enoughHeard {
		if event.Detected || n.source.sensing || !n.Receptive() {
			return n.planTurn(g, 1, out)
		}
		n.duty = duty{sent: g.sent, frame: Frame{
			ID: g.flood, Header: Header{SinkAddress: Advertisement, Hops: uint16(g.round)},
			Steering: Steering{Frontier: g.level}, Level: g.level,
		}}
		g.sent++
		out = n.transmit(event.Now, event.Here, append(out, Action{Kind: Hold, ID: g.flood}))
	}
	if g.solos == 0 {
		return n.endPart(g, Finished, out)
	}
	g.solos--
	return n.planTurn(g, 1+DrawBelow(n.draws.Backoff, laterSpread), out)
}

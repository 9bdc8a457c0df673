package omrcore

import (
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func gradientProbe() *probe { return adaptiveProbe(HopCount, Position{}, 0.1) }

// floodFrame is one sender's, in a round of the sink's flood with the given number.
func floodFrame(flood uint32, round uint16, level uint32, margin float64) Event {
	frame := &Frame{ID: packetID(sinkAddress, flood), Header: Header{SinkAddress: Advertisement, Hops: round}, Steering: Steering{Frontier: level}}
	return Event{Frame: frame, FirstArrival: time.Duration(round) * 100 * ms, Margin: margin, StrongestSlotShare: 1, OccupiedSlots: 1}
}

// settledAt gives a node that has done its part in a flood, at 0.6 links more than the level.
func settledAt(level uint32) *probe {
	node := gradientProbe()
	_, actions := node.receive(floodFrame(1, 1, level, 8))
	node.framesInSilence(actions)
	return node
}

func roundsOf(frames map[int]*Frame) []int { return slices.Sorted(maps.Keys(frames)) }

func TestSinkOpensAFloodWithSolosAndAChorus(t *testing.T) {
	sink := gradientProbe()
	advertise := Event{Kind: PacketOffered, Packet: &Packet{SinkAddress: Advertisement}}
	actions := sink.step(advertise)
	assert.Equal(t, QueueFull, only(t, Release, sink.step(advertise)).Reason, "one flood at a time")
	frames := sink.framesInSilence(actions)
	assert.Equal(t, []int{1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 64}, roundsOf(frames))
	for round, frame := range frames {
		assert.Equal(t, Header{SinkAddress: Advertisement, Hops: uint16(round)}, frame.Header)
		assert.Zero(t, frame.Steering.Frontier)
	}
}

func TestLevelIsTheSendersPlusTheStep(t *testing.T) {
	for name, c := range map[string]struct {
		round                uint16
		margin, share, links float64
	}{
		"a whole link":             {1, 1, 1, 1.1},
		"half a link":              {1, 8, 1, 0.6},
		"the nearest of two":       {1, 16, 0.5, 0.6},
		"a gap that takes two":     {1, 1, 0.5, 5.1},
		"a chorus, as last resort": {64, 1, 1, 33.1},
	} {
		node, event := gradientProbe(), floodFrame(1, c.round, 1000, c.margin)
		event.StrongestSlotShare = c.share
		_, actions := node.receive(event)
		only(t, Deliver, actions)
		assert.InDelta(t, 1000+256*c.links, node.levelFor(sinkAddress), 1, name)
	}
}

func TestNodeAnnouncesItsLevelAfterAWaitThatGrowsWithTheStep(t *testing.T) {
	for margin, rounds := range map[float64][]int{8: {6, 8, 10, 64}, 1: {10, 12, 14, 64}} {
		node := gradientProbe()
		_, actions := node.receive(floodFrame(1, 1, 0, margin))
		frames := node.framesInSilence(actions)
		assert.Equal(t, rounds, roundsOf(frames))
		assert.Equal(t, node.levelFor(sinkAddress), frames[64].Steering.Frontier)
	}
}

func TestNodeThatHasHeardEnoughSendsOnlyInTheChorus(t *testing.T) {
	node := gradientProbe()
	_, actions := node.receive(floodFrame(1, 1, 0, 1))
	for round := range uint16(enoughHeard) {
		assert.Equal(t, HeaderRead, node.stopsAfter(floodFrame(1, 2+round, 500, 1)), "it cannot lower the level")
	}
	assert.Equal(t, []int{64}, roundsOf(node.framesInSilence(actions)))
}

func TestOnlyAMuchLowerLevelIsAnnouncedAgain(t *testing.T) {
	for level, frames := range map[uint32]int{2000 - 256: 0, 2000 - 3*256: solos + 1} {
		node := settledAt(2000)
		_, actions := node.receive(floodFrame(1, 70, level, 8))
		assert.Equal(t, level+153, node.levelFor(sinkAddress))
		assert.Len(t, node.framesInSilence(actions), frames)
	}
}

func TestNewerFloodReplacesTheGradientEvenWithAHigherLevel(t *testing.T) {
	node := settledAt(0)
	_, actions := node.receive(floodFrame(3, 70, 1000, 8))
	assert.EqualValues(t, 153, node.levelFor(sinkAddress), "until its first turn")
	node.framesInSilence(actions)
	assert.EqualValues(t, 1153, node.levelFor(sinkAddress))
	assert.Equal(t, HeaderRead, node.stopsAfter(floodFrame(2, 200, 0, 8)))
}

func TestPacketsGoDownTheGradientWhereverTheNodeIs(t *testing.T) {
	hop := func(frontier uint32, resolved ...uint32) Event {
		event := thirdHop(0, make([]Position, len(resolved))...)
		event.Frame.Steering.Frontier, event.ResolvedLevels, event.FirstArrival = frontier, resolved, 10*time.Second
		return event
	}
	assert.Equal(t, HeaderRead, gradientProbe().stopsAfter(hop(2000, 1500)), "it has no level")
	assert.Equal(t, HeaderRead, settledAt(1000).stopsAfter(hop(1153, 1100)))
	assert.Equal(t, RACHRead, settledAt(1000).stopsAfter(hop(2000, 1500, 1153)))
	assert.EqualValues(t, 2000-256, settledAt(1000).forward(t, hop(2000)).Steering.Frontier)

	relay := settledAt(1000)
	relay.here = at(-5000, 5000)
	frame := relay.forward(t, hop(2000, 1500, 1154))
	assert.EqualValues(t, 1154, frame.Steering.Frontier)
	assert.EqualValues(t, 1153, frame.Level)
}

func TestSourceWaitsUntilTheFloodHasGoneBy(t *testing.T) {
	source := gradientProbe()
	source.offer(0)
	_, actions := source.receive(floodFrame(1, 1, 1000, 8))
	wait := only(t, SetTimer, source.sensed(200*ms, false)).Until
	assert.Greater(t, wait, 64*100*ms)
	source.framesInSilence(actions)
	only(t, Sense, source.timer(wait))
	frame := only(t, Transmit, source.sensed(wait+10*ms, false)).Frame
	assert.Equal(t, Steering{Frontier: 1153, Eagerness: firstEagerness}, frame.Steering)
}

func TestLossOfPowerEndsThePartInAFloodAndKeepsTheLevel(t *testing.T) {
	node := gradientProbe()
	_, actions := node.receive(floodFrame(1, 1, 0, 8))
	assert.Equal(t, NodeOff, only(t, Release, node.step(Event{Kind: PowerLost, Now: 300 * ms})).Reason)
	assert.Empty(t, node.framesInSilence(actions))
	assert.EqualValues(t, 153, node.levelFor(sinkAddress))
}

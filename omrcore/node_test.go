package omrcore

// The rules that the paper leaves open.

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func widened(frame *Frame, widthCm uint32) *Frame {
	frame.Header.StripWidthCm = widthCm
	return frame
}

func TestDeclinedPacketIsConsideredAgainOnlyWithAWiderStrip(t *testing.T) {
	node := newProbe(relayAddress, at(80, 0))
	require.Empty(t, node.decode(sourceFrame(1), 0, at(90, 0)))
	assert.True(t, node.WantsID(sourceFrame(1).ID))
	assert.Empty(t, node.decode(sourceFrame(1), 100*ms))

	node.decode(widened(sourceFrame(1), 250_00), 200*ms)
	assert.EqualValues(t, 250_00, only(t, Transmit, node.timer(300*ms)).Frame.Header.StripWidthCm)
}

func TestRelayedPacketIsRefusedWhateverTheStrip(t *testing.T) {
	relay, _ := sendingRelay()
	relay.timer(200 * ms)
	relay.listened(230*ms, true)
	assert.Empty(t, relay.decode(widened(sourceFrame(1), 900_00), 300*ms))
}

func TestSourceRefusesItsOwnPacket(t *testing.T) {
	source := newProbe(sourceAddress, at(0, 0))
	source.offer(0)
	assert.False(t, source.WantsID(only(t, Transmit, source.sensed(10*ms, false)).ID))
}

func TestMemoryForgetsThePacketSeenLongestAgo(t *testing.T) {
	node := newProbe(relayAddress, at(-50, 0))
	node.decode(sourceFrame(1), 0)
	node.decode(sourceFrame(2), 100*ms)
	node.decode(sourceFrame(3), 200*ms)
	node.decode(widened(sourceFrame(1), 250_00), 300*ms)
	node.decode(sourceFrame(4), 400*ms)
	for sequence, forgotten := range map[uint32]bool{1: false, 2: true, 3: false, 4: false} {
		frame := sourceFrame(sequence)
		assert.Equal(t, forgotten, node.WantsHeader(frame.ID, frame.Header), "packet %d", sequence)
	}
}

func TestSinkDeliversOnceAndAcknowledgesEveryCopy(t *testing.T) {
	sink := newProbe(sinkAddress, sinkPosition)
	for i, want := range [][]ActionKind{{Deliver, Hold, SetTimer}, {Hold, SetTimer}} {
		start := time.Duration(i) * time.Second
		assert.Equal(t, want, kinds(sink.decode(sourceFrame(1), start)))
		assert.Equal(t, []ActionKind{Acknowledge, SetTimer}, kinds(sink.timer(start+100*ms)))
		assert.Equal(t, []ActionKind{Acknowledge, SetTimer}, kinds(sink.timer(start+200*ms)))
		assert.False(t, sink.Receptive())
		assert.Equal(t, Acknowledged, only(t, Release, sink.timer(start+230*ms)).Reason)
	}
}

func TestNodeOnTheSinksSpotDoesNotDeliver(t *testing.T) {
	assert.NotContains(t, kinds(newProbe(relayAddress, sinkPosition).decode(sourceFrame(1), 0)), Deliver)
}

func TestNobodyRelaysBetweenEndpointsOnOneSpot(t *testing.T) {
	frame := sourceFrame(1)
	frame.Header.Source = sinkPosition
	assert.False(t, relays(sinkPosition, frame))
}

func TestFullQueueRefusesTheNewPacket(t *testing.T) {
	source := newProbe(sourceAddress, at(0, 0))
	first := only(t, Hold, source.offer(0)).ID
	assert.Equal(t, []ActionKind{Hold}, kinds(source.offer(0)))
	assert.Equal(t, Action{Kind: Release, ID: packetID(sourceAddress, 3), Reason: QueueFull}, only(t, Release, source.offer(0)))
	assert.Equal(t, first, only(t, Transmit, source.sensed(10*ms, false)).ID)
	assert.Equal(t, []ActionKind{Hold}, kinds(source.offer(11*ms)))
}

func TestSourceDropsAPacketAfterItsLastBackoffAndTriesTheNext(t *testing.T) {
	source := newProbe(sourceAddress, at(0, 0))
	source.offer(0)
	source.offer(0)
	now := 10 * ms
	for range 4 {
		now = only(t, Sense, source.timer(only(t, SetTimer, source.sensed(now, true)).Until)).Until
	}
	assert.Equal(t, []Action{
		{Kind: Release, ID: packetID(sourceAddress, 1), Reason: ChannelBusy},
		{Kind: Sense, ID: packetID(sourceAddress, 2), Until: now + 10*ms},
	}, source.sensed(now, true))
}

func TestRelayingComesBeforeANodesOwnPacket(t *testing.T) {
	node := newProbe(relayAddress, at(80, 0))
	node.offer(88 * ms)
	node.decode(sourceFrame(1), 0)
	retry := only(t, SetTimer, node.sensed(98*ms, false)).Until
	assert.Equal(t, sourceFrame(1).ID, only(t, Transmit, node.timer(100*ms)).ID)
	node.timer(200 * ms)
	node.listened(230*ms, true)
	assert.Equal(t, packetID(relayAddress, 1), only(t, Sense, node.timer(retry)).ID)
}

func TestBusyNodeTakesNoSecondPacket(t *testing.T) {
	relay, _ := sendingRelay()
	assert.False(t, relay.Receptive())
	assert.Empty(t, relay.decode(sourceFrame(2), 100*ms))
}

func TestCountersDoNotWrap(t *testing.T) {
	frame := sourceFrame(1)
	frame.Header.Hops = math.MaxUint16
	assert.False(t, relays(at(80, 0), frame))

	relay := newProbe(relayAddress, at(80, 0))
	relay.decode(widened(sourceFrame(1), math.MaxUint32-1), 0)
	relay.timer(100 * ms)
	relay.timer(200 * ms)
	relay.listened(230*ms, false)
	assert.EqualValues(t, uint32(math.MaxUint32), only(t, Transmit, relay.timer(300*ms)).Frame.Header.StripWidthCm)
}

func TestValidateNamesTheField(t *testing.T) {
	require.NoError(t, testConfig().Validate())
	for field, spoil := range map[string]func(*Config){
		"RACHSlots":          func(c *Config) { c.RACHSlots = 0 },
		"MaxRetransmissions": func(c *Config) { c.MaxRetransmissions = -1 },
		"PacketMemory":       func(c *Config) { c.PacketMemory = 0 },
		"BackoffLeast":       func(c *Config) { c.BackoffLeast = time.Hour },
		"FrameDuration":      func(c *Config) { c.FrameDuration = nil },
		"IDDuration":         func(c *Config) { c.IDDuration = time.Hour },
		"SenseDuration":      func(c *Config) { c.SenseDuration = c.Turnaround },
	} {
		config := testConfig()
		spoil(config)
		assert.ErrorContains(t, config.Validate(), field)
	}
}

func TestPositionAt(t *testing.T) {
	position, err := PositionAt(1.234, -2e7)
	require.NoError(t, err)
	assert.Equal(t, Position{123, -2e9}, position)
	for _, bad := range []float64{math.NaN(), math.Inf(1), -2.1e7} {
		_, err := PositionAt(0, bad)
		assert.Error(t, err, "y = %g", bad)
	}
}

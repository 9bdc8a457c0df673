package omrcore

// One test for each statement in section II of the paper, "Description of
// Protocol Operation". Those about sleep, the busy tone's reach and RACH
// collisions on the air concern the radio: see bridge/paper_test.go.

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPaperNodeWithoutDataIsAcquiringTheChannel(t *testing.T) {
	node := newProbe(relayAddress, at(80, 0))
	assert.True(t, node.Receptive())
	assert.Empty(t, node.timer(0))
}

func TestPaperRelayDecodesAndForwards(t *testing.T) {
	frame := sourceFrame(1)
	frame.Payload, frame.Header.Protocol = []byte("hello"), 0x0800
	relay := newProbe(relayAddress, at(80, 0))
	relay.decode(frame, 0)
	sent := only(t, Transmit, relay.timer(105*ms)).Frame

	want := frame.Header
	want.Hops = 2
	assert.Equal(t, want, sent.Header)
	assert.Equal(t, frame.ID, sent.ID)
	assert.Equal(t, "hello", string(sent.Payload))
}

func TestPaperNodesMayMove(t *testing.T) {
	relay := newProbe(relayAddress, at(80, 0))
	relay.decode(sourceFrame(1), 0)
	relay.here = at(83, 1)
	assert.Equal(t, at(83, 1), only(t, Transmit, relay.timer(100*ms)).Frame.Transmitter)
}

func TestPaperSourceEncodesItsOwnAndTheSinksPosition(t *testing.T) {
	source := newProbe(sourceAddress, at(3, -4))
	source.offer(0)
	header := only(t, Transmit, source.sensed(10*ms, false)).Frame.Header
	assert.Equal(t, Header{
		Source: at(3, -4), Sink: sinkPosition, SinkAddress: sinkAddress, StripWidthCm: 200_00, Hops: 1,
	}, header)
}

func TestPaperOnlyFramesThatPassTheCRCAreDecoded(t *testing.T) {
	frame := sourceFrame(1)
	frame.Payload = []byte("hello")
	data, err := frame.Encode(4)
	require.NoError(t, err)
	data[len(data)-CRCBytes-1] ^= 1
	_, err = DecodeFrame(data, 4)
	assert.ErrorContains(t, err, "payload CRC")
}

func TestPaperSourceSensesBeforeItSends(t *testing.T) {
	actions := newProbe(sourceAddress, at(0, 0)).offer(7 * ms)
	assert.Equal(t, []ActionKind{Hold, Sense}, kinds(actions))
	assert.Equal(t, 17*ms, only(t, Sense, actions).Until)
}

func TestPaperSourceBacksOffWhileTheMediumIsBusy(t *testing.T) {
	source := newProbe(sourceAddress, at(0, 0))
	source.offer(0)
	actions := source.sensed(10*ms, true)
	require.Equal(t, []ActionKind{SetTimer}, kinds(actions))
	retry := actions[0].Until
	assert.Empty(t, source.timer(retry-1))
	assert.Equal(t, []ActionKind{Sense}, kinds(source.timer(retry)))
	assert.Contains(t, kinds(source.sensed(retry+10*ms, false)), Transmit)
}

func TestPaperBackoffWindowDecreasesByHalves(t *testing.T) {
	source := newProbe(sourceAddress, at(0, 0))
	source.offer(0)
	now := 10 * ms
	for _, window := range []time.Duration{800 * ms, 400 * ms, 200 * ms, 200 * ms} {
		retry := only(t, SetTimer, source.sensed(now, true)).Until
		assert.Equal(t, window/2+1, retry-now) // the probe draws the middle of (0, window]
		now = only(t, Sense, source.timer(retry)).Until
	}
}

func TestPaperRelayMustBeCloserToTheSinkThanTheSource(t *testing.T) {
	assert.True(t, relays(at(1, 0), sourceFrame(1)))
	assert.False(t, relays(at(0, 0), sourceFrame(1)))
	assert.False(t, relays(at(-1, 0), sourceFrame(1)))
	// Ahead in x, but 999² + 60² > 1000².
	assert.False(t, relays(at(1, 60), sourceFrame(1)))
}

func TestPaperRelayMustBeInsideTheStrip(t *testing.T) {
	assert.True(t, relays(Position{500_00, 100_00}, sourceFrame(1)))
	assert.True(t, relays(Position{500_00, -100_00}, sourceFrame(1)))
	assert.False(t, relays(Position{500_00, 100_01}, sourceFrame(1)))
	assert.False(t, relays(Position{500_00, -100_01}, sourceFrame(1)))

	// On a 3-4-5 diagonal, (-80, 60) is 100 m square to the line.
	diagonal := sourceFrame(1)
	diagonal.Header.Source, diagonal.Header.Sink = at(10, 20), at(610, 820)
	assert.True(t, relays(at(310-80, 420+60), diagonal))
	assert.False(t, relays(at(310-84, 420+63), diagonal))
}

func TestPaperEveryEligibleNodeRelaysWithoutCoordination(t *testing.T) {
	for i, here := range []Position{at(40, -50), at(60, 0), at(90, 30)} {
		relay := newProbe(relayAddress+Address(i), here)
		assert.Equal(t, []ActionKind{Hold, SetTimer}, kinds(relay.decode(sourceFrame(1), 0, at(0, 0))))
		assert.Contains(t, kinds(relay.timer(100*ms)), Transmit)
	}
}

func TestPaperRelayPutsItsPositionInARandomSlot(t *testing.T) {
	relay := newProbe(relayAddress, at(80, 5))
	uses := make([]int, 4)
	for i := range 4000 {
		start := time.Duration(i) * time.Second
		relay.decode(sourceFrame(uint32(i+1)), start)
		frame := only(t, Transmit, relay.timer(start+100*ms)).Frame
		require.Equal(t, at(80, 5), frame.Transmitter)
		uses[frame.Slot]++
		relay.timer(start + 200*ms)
		relay.listened(start+230*ms, true)
	}
	for _, count := range uses {
		assert.InDelta(t, 1000, count, 110) // 4σ of Binomial(4000, 1/4)
	}
}

func TestPaperRelaySendsAGuardPeriodAfterTheFrame(t *testing.T) {
	actions := newProbe(relayAddress, at(80, 0)).decode(sourceFrame(1), 42*ms)
	assert.Equal(t, (42+95+5)*ms, only(t, SetTimer, actions).Until)
}

func TestPaperRelayMustBeCloserThanEveryResolvedTransmitter(t *testing.T) {
	resolved := []Position{at(100, 0), at(300, 0), at(200, 0)}
	assert.True(t, relays(at(301, 0), sourceFrame(1), resolved...))
	assert.False(t, relays(at(300, 0), sourceFrame(1), resolved...))
	assert.False(t, relays(at(250, 0), sourceFrame(1), resolved...))
}

func TestPaperSourceGivesEachPacketAUniqueID(t *testing.T) {
	seen := map[PacketID]bool{}
	for address := range Address(3) {
		source := newProbe(address, at(0, 0))
		for range 5 {
			id := only(t, Hold, source.offer(0)).ID
			assert.Equal(t, address, id.Source())
			seen[id] = true
		}
	}
	assert.Len(t, seen, 15)
}

func TestPaperDuplicateIsDroppedAtItsID(t *testing.T) {
	relay, _ := sendingRelay()
	relay.timer(200 * ms)
	relay.listened(230*ms, true)
	assert.False(t, relay.WantsID(sourceFrame(1).ID))
	assert.Empty(t, relay.decode(sourceFrame(1), 300*ms))
	assert.True(t, relay.WantsID(sourceFrame(2).ID))
}

func TestPaperUnresolvedLeaderLetsNodesBehindItRelay(t *testing.T) {
	leader, second := at(300, 0), at(200, 0)
	assert.False(t, relays(at(250, 0), sourceFrame(1), leader, second))
	assert.True(t, relays(at(250, 0), sourceFrame(1), second))
}

func TestPaperDecisionContourIsAnArcAroundTheSink(t *testing.T) {
	// The resolved transmitter is 100 m from the sink, and so is (940, 80).
	assert.False(t, relays(at(940, 80), sourceFrame(1), at(900, 0)))
	assert.True(t, relays(at(941, 80), sourceFrame(1), at(900, 0)))
}

func TestPaperRelaysDoNotSense(t *testing.T) {
	_, actions := sendingRelay()
	assert.Equal(t, []ActionKind{Transmit, SetTimer}, kinds(actions))
}

func TestPaperTransmitterListensInTheNextRoundUntilTheIDMark(t *testing.T) {
	relay, actions := sendingRelay()
	assert.Equal(t, 200*ms, only(t, SetTimer, actions).Until)
	assert.Equal(t, []Action{{Kind: Listen, ID: sourceFrame(1).ID, Until: 230 * ms}}, relay.timer(200*ms))
}

func TestPaperHearingTheIDMeansThePacketMovedOn(t *testing.T) {
	relay, _ := sendingRelay()
	relay.timer(200 * ms)
	assert.Equal(t, []Action{{Kind: Release, ID: sourceFrame(1).ID, Reason: Forwarded}}, relay.listened(230*ms, true))
	assert.Empty(t, relay.timer(300*ms))
}

func TestPaperRetransmissionWaitsOutAWholePacket(t *testing.T) {
	relay, _ := sendingRelay()
	relay.timer(200 * ms)
	assert.Equal(t, 300*ms, only(t, SetTimer, relay.listened(230*ms, false)).Until)
	assert.Empty(t, relay.timer(299*ms))
	assert.Equal(t, 1, only(t, Transmit, relay.timer(300*ms)).Retransmission)
}

func TestPaperEachRetransmissionWidensTheStripUpToACap(t *testing.T) {
	relay, actions := sendingRelay()
	var widths []uint32
	for now := 100 * ms; len(actions) > 0; now += 200 * ms {
		frame := only(t, Transmit, actions).Frame
		assert.EqualValues(t, 2, frame.Header.Hops)
		widths = append(widths, frame.Header.StripWidthCm)
		relay.timer(now + 100*ms)
		if end := relay.listened(now+130*ms, false); end[0].Kind == Release {
			assert.Equal(t, Unanswered, end[0].Reason)
		}
		actions = relay.timer(now + 200*ms)
	}
	assert.Equal(t, []uint32{200_00, 250_00, 300_00}, widths)
}

func TestPaperFalseAlarmJoinsTheRelaysTwoHopsOn(t *testing.T) {
	mistaken, _ := sendingRelay()
	mistaken.timer(200 * ms)
	retransmission := only(t, SetTimer, mistaken.listened(230*ms, false)).Until

	twoHopsOn := newProbe(relayAddress+1, at(250, 0))
	assert.Equal(t, retransmission, only(t, SetTimer, twoHopsOn.decode(sourceFrame(1), 200*ms)).Until)
}

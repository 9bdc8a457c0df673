package omrcore

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const ms = time.Millisecond

// testConfig has a round of 100 ms, so that times read as rounds.
func testConfig() *Config {
	return &Config{
		StripWidthCm: 200_00, StripGrowthCm: 50_00, RACHSlots: 4, MaxRetransmissions: 2,
		QueuePackets: 2, PacketMemory: 3,
		MaxBackoffs: 4, BackoffFirst: 800 * ms, BackoffLeast: 200 * ms,
		FrameDuration: func(payloadBytes int) time.Duration { return 95*ms + time.Duration(payloadBytes)*ms },
		IDDuration:    30 * ms, Turnaround: 5 * ms, SenseDuration: 10 * ms,
	}
}

// fraction is a random source that always draws the same share of a range.
type fraction float64

func (f fraction) Uint64() uint64 { return uint64(float64(f) * math.MaxUint64) }

func at(xM, yM int32) Position { return Position{xM * 100, yM * 100} }

const (
	sourceAddress Address = 1
	relayAddress  Address = 2
	sinkAddress   Address = 9
)

var sinkPosition = at(1000, 0)

// probe steps a single node that stands at here.
type probe struct {
	*Node
	here Position
}

func newProbe(address Address, here Position) *probe {
	return &probe{NewNode(address, testConfig(), Draws{rand.NewPCG(1, 2), fraction(0.5)}), here}
}

func (p *probe) step(event Event) []Action {
	event.Here = p.here
	return p.Step(&event, nil)
}

func (p *probe) offer(now time.Duration) []Action {
	return p.step(Event{Kind: PacketOffered, Now: now, Packet: &Packet{SinkAddress: sinkAddress, Sink: sinkPosition}})
}

func (p *probe) timer(now time.Duration) []Action { return p.step(Event{Kind: TimerFired, Now: now}) }

func (p *probe) sensed(now time.Duration, busy bool) []Action {
	return p.step(Event{Kind: SenseEnded, Now: now, Detected: busy})
}

func (p *probe) listened(now time.Duration, heard bool) []Action {
	return p.step(Event{Kind: ListenEnded, Now: now, Detected: heard})
}

func (p *probe) decode(frame *Frame, firstArrival time.Duration, resolved ...Position) []Action {
	return p.step(Event{
		Kind: FrameDecoded, Now: firstArrival + p.config.FrameDuration(len(frame.Payload)),
		Frame: frame, FirstArrival: firstArrival, Resolved: resolved,
	})
}

// sendingRelay has decoded packet 1 in round 0, and gives what it did at 100 ms.
func sendingRelay() (*probe, []Action) {
	relay := newProbe(relayAddress, at(80, 0))
	relay.decode(sourceFrame(1), 0)
	return relay, relay.timer(100 * ms)
}

func sourceFrame(sequence uint32) *Frame {
	return &Frame{ID: packetID(sourceAddress, sequence), Header: Header{
		Sink: sinkPosition, SinkAddress: sinkAddress, StripWidthCm: 200_00, Hops: 1,
	}}
}

func relays(here Position, frame *Frame, resolved ...Position) bool {
	return len(newProbe(relayAddress, here).decode(frame, 0, resolved...)) > 0
}

func kinds(actions []Action) []ActionKind {
	var all []ActionKind
	for _, action := range actions {
		all = append(all, action.Kind)
	}
	return all
}

func only(t *testing.T, kind ActionKind, actions []Action) Action {
	t.Helper()
	var found []Action
	for _, action := range actions {
		if action.Kind == kind {
			found = append(found, action)
		}
	}
	require.Len(t, found, 1, "actions of kind %d in %+v", kind, actions)
	return found[0]
}

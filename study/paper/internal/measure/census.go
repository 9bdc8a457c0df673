package measure

import (
	"maps"
	"math"
	"slices"
	"time"

	"omrsim/bridge"
	"omrsim/omrcore"
	"omrsim/study/internal/theory"
)

// Packet is a packet's report, and what the paper's formulas count of it.
type Packet struct {
	bridge.PacketReport
	Trial int
	// PaperEnergyJ has only the paper's terms: for OMR those of its E_i, and for GeRaF
	// those of its table, with the data frame and ACK.
	PaperEnergyJ float64

	// Decoders counts those of OMR up to the round of delivery. The paper's areas, and
	// so PaperEnergyJ, have only the StripDecoders.
	Decoders, StripDecoders int
	// Retries counts, for each hop from the source's on, the rounds in which it was sent again for want of relays.
	Retries []int
	// Senders has those of each round, until the first retransmission or the delivery.
	Senders [][]theory.Point
	// FlightS is the way of the first copy from the source to the sink, without frames and guards.
	FlightS float64

	// Slots counts GeRaF's CTS slots.
	Slots int
}

// census counts the packets of one trial.
type census struct {
	run      *Run
	trial    int
	counters map[omrcore.PacketID]*counter
}

type counter struct {
	Packet
	*Run
	started time.Duration
	// lastRound is that of the delivery, once there is one.
	lastRound, lastRetried int
	firstTries, repeats    float64
	frames                 theory.Frames
}

func newCensus(run *Run, trial int) *census {
	return &census{run, trial, map[omrcore.PacketID]*counter{}}
}

func (c *census) see(event *bridge.Event) error {
	switch event.Kind {
	case bridge.EventSend:
		c.counters[event.Packet] = &counter{Packet: Packet{Trial: c.trial}, Run: c.run, lastRound: math.MaxInt}
	case bridge.EventEnd:
		c.counters[event.Packet].PacketReport = *event.Report
	case bridge.EventTransmit, bridge.EventControl, bridge.EventDecode, bridge.EventDeliver:
		if c.run.IsGeRaF() {
			c.counters[event.Packet].seeGeRaF(event)
		} else {
			c.counters[event.Packet].seeOMR(event)
		}
	}
	return nil
}

// IsGeRaF tells the baseline's runs from OMR's.
func (r *Run) IsGeRaF() bool { return r.Plan.Model().Scenario().GetProtocol() == "geraf" }

func (c *census) packets() (packets []Packet) {
	for _, id := range slices.Sorted(maps.Keys(c.counters)) {
		n, setting := c.counters[id], &c.run.Setting
		n.PaperEnergyJ = setting.OMREnergyJ(n.firstTries, n.repeats, float64(n.StripDecoders)) + setting.GeRaFEnergyJ(n.frames)
		packets = append(packets, n.Packet)
	}
	return packets
}

func (c *counter) seeOMR(event *bridge.Event) {
	if event.Round > c.lastRound {
		return
	}
	at := theory.Point{X: float64(event.Position.XCm) / 100, Y: float64(event.Position.YCm) / 100}
	switch {
	case event.Kind == bridge.EventDeliver:
		c.lastRound = event.Round
		c.FlightS = (event.Time - c.started).Seconds() - c.Setting.RoundsS(float64(event.Round))
	case event.Kind == bridge.EventDecode:
		if c.Decoders++; math.Abs(at.Y) <= c.Setting.StripWidthM/2 {
			c.StripDecoders++
		}
	case event.Retransmission > 0:
		c.repeats++
		if !event.FalseAlarm && event.Round > c.lastRetried {
			c.lastRetried = event.Round
			c.Retries = reaching(c.Retries, int(event.Frame.Header.Hops))
			c.Retries[event.Frame.Header.Hops-1]++
		}
	default:
		if c.firstTries++; event.Round == 1 {
			c.started = event.Time
		}
		if c.KeepSenders && c.repeats == 0 {
			c.Senders = reaching(c.Senders, event.Round)
			c.Senders[event.Round-1] = append(c.Senders[event.Round-1], at)
		}
	}
}

func reaching[T any](values []T, length int) []T {
	return append(values, make([]T, max(0, length-len(values)))...)
}

func (c *counter) seeGeRaF(event *bridge.Event) {
	kind := event.Frame.Kind
	switch event.Kind {
	case bridge.EventTransmit:
		c.frames.DataSent++
	case bridge.EventDecode:
		switch kind {
		case omrcore.Data:
			c.frames.DataHeard++
		case omrcore.CTS: // counted with its slot
		default:
			c.frames.ControlHeard++
		}
	case bridge.EventControl:
		c.frames.ControlSent++
		if kind != omrcore.CTS && kind != omrcore.Ack { // the sender listens through the slot that it opens
			c.Slots++
			c.frames.ControlHeard++
		}
	}
}

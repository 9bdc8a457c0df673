package linklevel

import (
	"fmt"
	"math"
	"math/cmplx"
	"time"

	"omrsim/internal/estimate"
	"omrsim/study/internal/chart"
	"omrsim/study/internal/modem"
)

// slotCase is a way to send a RACH slot.
type slotCase struct {
	name               string
	coherent, collides bool
}

var (
	differentialSlot = slotCase{name: "DQPSK"}
	coherentSlot     = slotCase{name: "coherent QPSK", coherent: true}
	collidingSlot    = slotCase{name: "DQPSK, collision", collides: true}
)

// slotLoss is the share of slots that are lost when their relay is late by offset. The
// receiver keeps time by a stronger relay in another slot. Nothing fades, and the relay is in
// phase with that one, so that the offset is all that harms it.
func (lab Lab) slotLoss(c slotCase, offset time.Duration, frames int) (interval, error) {
	const snrDB = 0 // a slot has 12 dB more
	r := referenceRadio("dqpsk", 1)
	r.coherentSlots, r.payloadBytes = c.coherent, 0
	lost, err := measure(lab, r, checkSeed, frames, func(b *bench) func() float64 {
		first, other := b.waveform(1, false), b.waveform(0, false)
		return func() float64 {
			b.sent = b.waveform(0, false) // without fading, the content decides much
			b.paths = append(b.paths,
				modem.Path{Waveform: first, Gains: [modem.MaxBranches]complex128{4}},
				modem.Path{Waveform: b.sent, Delay: offset, Gains: [modem.MaxBranches]complex128{1}})
			if c.collides {
				b.paths = append(b.paths, modem.Path{Waveform: other, Gains: [modem.MaxBranches]complex128{cmplx.Rect(1, 2*math.Pi*b.random.Float64())}})
			}
			b.hear()
			return oneIf(!b.readsAt(snrDB, b.sent, b.format.RACH[0]))
		}
	})
	var sample estimate.Sample
	for _, share := range lost {
		sample.Observe(share)
	}
	return proportion(sample), err
}

// fadedCollision has two relays in one slot, the second so many dB weaker.
func fadedCollision(branches int, weakerDB float64) scene {
	s := referenceScene("dqpsk", branches, 2)
	s.part, s.senders = slotAlone, fixed(sender{power: 1}, sender{power: math.Pow(10, -weakerDB/10), delay: time.Microsecond, role: rival})
	return s
}

// rach moves a slot's sender in time, and lets it collide.
func (lab Lab) rach() (*Finding, error) {
	const frames, fadedFrames = 300, 4000
	f := &Finding{}
	f.table("Slot", "Offset (µs)", "Lost")
	figure := chart.Figure{
		Name: "fading-rach", Title: "A RACH slot whose relay is late",
		X: chart.Axis{Label: "Offset toward the prefix", Unit: "µs"}, Y: chart.Axis{Label: "Share of slots lost"},
		References: []chart.Reference{{Label: "prefix", Value: 24, Vertical: true}},
	}
	for i, c := range []slotCase{differentialSlot, coherentSlot, collidingSlot} {
		series := chart.Series{Label: c.name, Colour: chart.Nth(i)}
		for _, us := range []float64{0, 1, 8, 16, 24, 32, 40, 48, 56, 64} {
			lost, err := lab.slotLoss(c, microseconds(us), frames)
			if err != nil {
				return nil, err
			}
			f.row(c.name, fmt.Sprint(us), lost.percent())
			series.Points = append(series.Points, lost.at(us))
		}
		figure.Series = append(figure.Series, series)
	}
	f.Figures = append(f.Figures, figure)

	f.table("Branches", "Second relay weaker by (dB)", "Both lost, modem", "Both lost, abstraction")
	for branches := 1; branches <= modem.MaxBranches; branches++ {
		for _, weakerDB := range []float64{0, 6} {
			fromSamples, abstracted, err := lab.lossRates(fadedCollision(branches, weakerDB), 10, fadedFrames)
			if err != nil {
				return nil, err
			}
			f.row(fmt.Sprint(branches), fmt.Sprint(weakerDB), fromSamples.percent(), abstracted.percent())
		}
	}
	return f, nil
}

// detuned has equally strong relays, whose carriers lie evenly over a span with the receiver's in the middle.
func detuned(modulation string, p part, relays int, spanHz float64) scene {
	senders := make([]sender, relays)
	for i := range senders {
		place := float64(i) / float64(relays-1)
		senders[i] = sender{power: 1 / float64(relays), delay: microseconds(2 * place), offsetHz: (place - 0.5) * spanHz}
	}
	s := referenceScene(modulation, 2, relays)
	s.part, s.senders = p, fixed(senders...)
	return s
}

// carrier measures the SNR that a carrier offset between relays costs at 10 % errors.
func (lab Lab) carrier() (*Finding, error) {
	const frames, borneDB, shownDB, carrierHz = 1500, 1, 3, 2.4e9
	f := &Finding{}
	f.table("Case", "Offset that costs 1 dB (Hz)", "At 2.4 GHz (ppm)")
	figure := chart.Figure{
		Name: "fading-carrier", Title: "The cost of a carrier offset between relays",
		X: chart.Axis{Label: "Highest carrier less the lowest", Unit: "Hz", Log: true},
		Y: chart.Axis{Label: "More SNR for 10 % errors", Unit: "dB", Min: -0.5, Max: 5},
	}
	for i, c := range []struct {
		name, modulation string
		part             part
		relays           int
		firstHz          float64
	}{
		{"dqpsk, 2 relays", "dqpsk", wholeFrame, 2, 30}, {"dqpsk, 8 relays", "dqpsk", wholeFrame, 8, 40},
		{"16-dpsk, 2 relays", "16-dpsk", wholeFrame, 2, 15}, {"qpsk, 2 relays", "qpsk", wholeFrame, 2, 10},
		{"dqpsk header, 2 relays", "dqpsk", headerAlone, 2, 150},
	} {
		tuned, err := lab.compare(detuned(c.modulation, c.part, c.relays, 0), frames)
		if err != nil {
			return nil, err
		}
		series := chart.Series{Label: c.name, Colour: chart.Nth(i)}
		spansHz, costs := []float64{0}, []interval{{}}
		for spanHz := c.firstHz; costs[len(costs)-1].value < shownDB; spanHz *= math.Sqrt2 {
			leastDB := snrForDB(tuned.modemDB, errorRates[0]) + costs[len(costs)-1].value - 0.5
			neededDB, err := lab.modemNeeds(detuned(c.modulation, c.part, c.relays, spanHz), frames, leastDB)
			if err != nil {
				return nil, err
			}
			cost := gapDB(neededDB, tuned.modemDB, errorRates[0])
			spansHz, costs, series.Points = append(spansHz, spanHz), append(costs, cost), append(series.Points, cost.at(spanHz))
		}
		borneHz := crossing(spansHz, costs, borneDB)
		f.row(c.name, fmt.Sprintf("%.0f ± %.0f", borneHz.value, borneHz.halfWidth()), fmt.Sprintf("%.3f", borneHz.value/carrierHz*1e6))
		figure.Series = append(figure.Series, series)
	}
	f.Figures = append(f.Figures, figure)
	return f, nil
}

package bridge

import (
	"slices"
	"time"

	"omrsim/ofdmphy"
	"omrsim/omrcore"
)

func (n *Network) startSensing(s *station, p *packet, until time.Duration) {
	s.sensing, s.senseStart = p, n.now
	n.updateRadio(s, n.now)
	n.timers.push(timer{at: until, node: s.id, kind: sensingEnds})
	n.wakeUp(s)
}

func (n *Network) sensingEnded(s *station) {
	p := s.sensing
	if p == nil || n.now != s.senseStart+n.model.protocol.SenseDuration {
		return // the node has lost its power since
	}
	busy := s.reception.packet != nil || s.freeSince > s.senseStart ||
		ofdmphy.PeakPowerW(n.signalsAt(s, s.senseStart), s.senseStart, n.now) >= n.model.senseThresholdW ||
		n.heardBusyTone(s)
	s.sensing = nil
	n.releaseSignals(s)
	n.updateRadio(s, n.now)
	if busy || !s.protocol.Receptive() {
		n.notify(Event{Kind: EventBackoff, Node: s.id, Packet: p.id})
	}
	n.input.Here, n.input.Detected = n.position(s.id), busy
	n.step(s, omrcore.SenseEnded)
}

// heardBusyTone asks for gains only now that somebody senses. Putting every tone
// on the air would cost several times as much as the frames do.
func (n *Network) heardBusyTone(s *station) bool {
	var links []Link
	var signals []ofdmphy.Signal
	for _, t := range slices.Concat(n.tones.sounding, n.tones.ended) {
		if t.station != s && t.start < n.now && t.end > s.senseStart {
			links = append(links, Link{From: t.station.id, To: s.id, At: n.now})
			signals = append(signals, ofdmphy.Signal{Start: t.start, End: t.end})
		}
	}
	if len(links) == 0 {
		return false
	}
	n.measure(links, never)
	for i, link := range links {
		// One tone has 1/N_s of the power and of the noise, so whole-band figures give its SNR.
		signals[i].PowerW = n.model.transmitW * link.Gain
	}
	return ofdmphy.PeakPowerW(signals, s.senseStart, n.now) >= n.model.senseThresholdW
}

type tone struct {
	station    *station
	start, end time.Duration
}

// busyTones holds the tones that a source may still sense.
type busyTones struct {
	sounding []tone
	ended    []tone // oldest first
}

func (b *busyTones) start(s *station, now time.Duration) {
	s.toneIndex = len(b.sounding)
	b.sounding = append(b.sounding, tone{s, now, never})
}

func (b *busyTones) stop(s *station, now, keep time.Duration) {
	if len(b.ended) == cap(b.ended) {
		b.ended = slices.DeleteFunc(b.ended, func(t tone) bool { return t.end <= now-keep })
	}
	b.ended = append(b.ended, tone{s, b.sounding[s.toneIndex].start, now})

	last := b.sounding[len(b.sounding)-1]
	b.sounding[s.toneIndex], last.station.toneIndex = last, s.toneIndex
	b.sounding = b.sounding[:len(b.sounding)-1]
}

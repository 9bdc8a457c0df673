package linklevel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"omrsim/ofdmphy"
	"omrsim/study/internal/chart"
)

var transmitterCounts = []int{1, 2, 4, 16}

var gapHeadings = []string{"Modem, 10 %", "Gap", "Modem, 1 %", "Gap"}

// gaps gives the cells under gapHeadings.
func (f *Finding) gaps(name string, c comparison, bound bool) (cells []string) {
	for _, rate := range errorRates {
		gap := gapDB(c.abstractionDB, c.modemDB, rate)
		f.require(!bound || math.Abs(gap.value) <= toleranceDB, "%s: the abstraction is %s dB off at an error rate of %g", name, gap.signed(), rate)
		cells = append(cells, levelDB(c.modemDB, rate).String(), gap.signed())
	}
	return cells
}

// frames compares whole reference frames.
func (lab Lab) frames() (*Finding, error) {
	const frames = 12000
	f := &Finding{}
	f.table(append([]string{"Modulation", "Branches", "Transmitters"}, gapHeadings...)...)
	figure := chart.Figure{Name: "fading-frames", Title: "DQPSK frames: modem (marks) and abstraction (lines)", X: snrAxis, Y: frameErrorAxis}
	for _, modulation := range modulations {
		for branches := 1; branches <= 2; branches++ {
			for i, count := range transmitterCounts {
				c, err := lab.compare(referenceScene(modulation, branches, count), frames)
				if err != nil {
					return nil, err
				}
				cells := []string{"`" + modulation + "`", fmt.Sprint(branches), fmt.Sprint(count)}
				f.row(append(cells, f.gaps(fmt.Sprint(cells), c, true)...)...)
				if modulation == "dqpsk" {
					figure.Series = append(figure.Series,
						chart.Series{Label: fmt.Sprintf("K = %d", count), Style: chart.Markers, Colour: chart.Nth(i), Points: errorCurve(c.modemDB, c.leastDB, 1)},
						chart.Series{Style: chart.Dashed, Colour: chart.Nth(i), Points: withoutIntervals(errorCurve(c.abstractionDB, c.leastDB, 0.5))})
				}
			}
		}
	}
	f.Figures = append(f.Figures, figure)
	return f, nil
}

type variant struct {
	name   string
	change func(*scene)
}

func profiled(name, modulation string) variant {
	return variant{fmt.Sprintf("`%s`, `%s`", name, modulation), func(s *scene) {
		s.profile, s.modulation = must(ofdmphy.ProfileNamed(name)), modulation
		s.senders = scattered(4, s.profile.Prefix/8)
	}}
}

// variants change a scene with DQPSK, two branches and four transmitters.
var variants = []variant{
	{"ID alone", func(s *scene) { s.part = idAlone }},
	{"ID alone, one branch, one transmitter", func(s *scene) { *s = referenceScene("dqpsk", 1, 1); s.part = idAlone }},
	{"ID alone, `802.16e`", func(s *scene) { profiled("802.16e", "dqpsk").change(s); s.part = idAlone }},
	{"Header alone", func(s *scene) { s.part = headerAlone }},
	{"RACH slot, `rach = \"sinr\"`", func(s *scene) { s.part, s.senders = slotAlone, scattered(1, 0) }},
	{"RACH slot, `16-dpsk`", func(s *scene) { s.part, s.senders, s.modulation = slotAlone, scattered(1, 0), "16-dpsk" }},
	{"RACH slot, `8-dpsk`, one branch", func(s *scene) { *s = referenceScene("8-dpsk", 1, 1); s.part = slotAlone }},
	{"RACH slot, `802.16e`", func(s *scene) { profiled("802.16e", "dqpsk").change(s); s.part, s.senders = slotAlone, scattered(1, 0) }},
	{"Empty payload alone", func(s *scene) { s.part, s.payloadBytes = payloadAlone, 0 }},
	{"Payload of 1,500 bytes", func(s *scene) { s.payloadBytes = 1500 }},
	{"One tap, one transmitter", func(s *scene) { s.taps, s.senders = 1, scattered(1, 0) }},
	{"12 taps 1 µs apart, spread 12 µs", func(s *scene) {
		s.taps, s.tapSpacing, s.senders = 12, time.Microsecond, scattered(4, 12*time.Microsecond)
	}},
	{"16 transmitters within 0.3 µs", func(s *scene) { s.senders = scattered(16, 300*time.Nanosecond) }},
	{"The same with one tap", func(s *scene) { s.taps, s.senders = 1, scattered(16, 300*time.Nanosecond) }},
	{"200 transmitters", func(s *scene) { s.senders = scattered(200, s.profile.Prefix/8) }},
	profiled("lte", "dqpsk"), profiled("lte", "qpsk"),
	profiled("802.16e", "dqpsk"), profiled("802.16e", "qpsk"),
	profiled("802.11g", "dqpsk"), profiled("802.11g", "qpsk"),
}

// cases compares the other fields, lengths, channels and profiles.
func (lab Lab) cases() (*Finding, error) {
	const frames = 4000
	f := &Finding{}
	f.table(append([]string{"Change"}, gapHeadings...)...)
	for _, v := range variants {
		s := referenceScene("dqpsk", 2, 4)
		v.change(&s)
		c, err := lab.compare(s, frames)
		if err != nil {
			return nil, err
		}
		f.row(append([]string{v.name}, f.gaps(v.name, c, true)...)...)
	}
	return f, nil
}

// interfered has as many relays of another packet, which is out of step by up to a symbol.
func interfered(modulation string, branches, count int) scene {
	s := referenceScene(modulation, branches, count)
	relays, symbol := s.senders, s.profile.Symbol()
	s.part, s.senders = payloadAlone, func(random *rand.Rand, senders []sender) []sender {
		senders = relays(random, senders)
		late := time.Duration(random.Int64N(int64(symbol)))
		for _, other := range relays(random, nil) {
			senders = append(senders, sender{delay: late + other.delay, power: other.power, role: interferer})
		}
		return senders
	}
	return s
}

// interference measures the error of taking another packet for faded noise, which has no tolerance.
func (lab Lab) interference() (*Finding, error) {
	const frames = 3000
	f := &Finding{}
	f.table(append([]string{"Modulation", "Branches", "Transmitters of each"}, gapHeadings...)...)
	for _, c := range []struct {
		modulation      string
		branches, count int
	}{{"dqpsk", 1, 1}, {"dqpsk", 2, 1}, {"dqpsk", 2, 4}, {"16-dpsk", 2, 4}, {"qpsk", 2, 4}} {
		needs, err := lab.compare(interfered(c.modulation, c.branches, c.count), frames)
		if err != nil {
			return nil, err
		}
		f.row(append([]string{"`" + c.modulation + "`", fmt.Sprint(c.branches), fmt.Sprint(c.count)}, f.gaps("", needs, false)...)...)
	}
	return f, nil
}

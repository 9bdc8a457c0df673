package omrcore

// The files in testdata are whole exchanges, worked out from the rules. Above the
// dashes stands the set-up, and below them all that must happen. Times are in
// milliseconds with testConfig's timing. A frame or an ID reaches exactly 100 m.
//
//	node NAME X Y SLOT    a node, and the RACH slot that it always draws
//	send FROM TO TIME     a packet is offered
//	deaf NAME TIME        the node misses what starts at that time

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestTranscripts(t *testing.T) {
	files, err := filepath.Glob("testdata/*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			text, err := os.ReadFile(file)
			require.NoError(t, err)
			setup, want, found := strings.Cut(string(text), "----\n")
			require.True(t, found)
			w := &world{}
			for _, line := range statements(setup) {
				require.NoError(t, w.setUp(line), line)
			}
			w.run()
			require.Equal(t, statements(want), w.log)
		})
	}
}

// statements drops comments and evens out spaces.
func statements(text string) []string {
	var all []string
	for line := range strings.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		if words := strings.Fields(line); len(words) > 0 {
			all = append(all, strings.Join(words, " "))
		}
	}
	return all
}

type actor struct {
	probe
	name string
	deaf []time.Duration
}

type emission struct {
	from       *actor
	start, end time.Duration
	id         PacketID
	frame      *Frame // nil in an acknowledgement
}

// world is an ideal medium without delay. It is stepped a millisecond at a time.
type world struct {
	actors []*actor
	air    []emission
	agenda map[time.Duration][]func()
	now    time.Duration
	log    []string
}

func (w *world) setUp(line string) error {
	var name, to string
	var x, y, slot, when int32
	if _, err := fmt.Sscanf(line, "node %s %d %d %d", &name, &x, &y, &slot); err == nil {
		draws := Draws{Slot: fraction((float64(slot) + 0.5) / 4), Backoff: fraction(0.5)}
		node := NewNode(Address(len(w.actors)), testConfig(), draws)
		w.actors = append(w.actors, &actor{probe: probe{node, at(x, y)}, name: name})
		return nil
	}
	if _, err := fmt.Sscanf(line, "deaf %s %d", &name, &when); err == nil {
		w.named(name).deaf = append(w.named(name).deaf, time.Duration(when)*ms)
		return nil
	}
	if _, err := fmt.Sscanf(line, "send %s %s %d", &name, &to, &when); err != nil {
		return err
	}
	packet := &Packet{SinkAddress: w.named(to).address, Sink: w.named(to).here}
	w.later(time.Duration(when)*ms, func() { w.step(w.named(name), Event{Kind: PacketOffered, Packet: packet}) })
	return nil
}

func (w *world) named(name string) *actor {
	return w.actors[slices.IndexFunc(w.actors, func(a *actor) bool { return a.name == name })]
}

func (w *world) later(when time.Duration, do func()) {
	if w.agenda == nil {
		w.agenda = map[time.Duration][]func(){}
	}
	when = (when + ms - 1).Truncate(ms)
	w.agenda[when] = append(w.agenda[when], do)
}

func (w *world) run() {
	for ; len(w.agenda) > 0; w.now += ms {
		for _, do := range w.agenda[w.now] {
			do()
		}
		delete(w.agenda, w.now)
		for _, a := range w.actors {
			w.receive(a)
		}
	}
}

func (w *world) say(a *actor, format string, args ...any) {
	w.log = append(w.log, fmt.Sprintf("%d %s ", w.now/ms, a.name)+fmt.Sprintf(format, args...))
}

func (w *world) label(id PacketID) string {
	return fmt.Sprintf("%s%d", w.actors[id.Source()].name, uint32(id))
}

func (w *world) audible(a *actor, matches func(emission) bool) []emission {
	var all []emission
	for _, e := range w.air {
		if e.from != a && e.from.here.squaredDistanceTo(a.here) <= 100_00*100_00 &&
			!slices.Contains(a.deaf, e.start) && matches(e) {
			all = append(all, e)
		}
	}
	return all
}

func (w *world) receive(a *actor) {
	copies := w.audible(a, func(e emission) bool { return e.start == w.now && e.frame != nil })
	if len(copies) == 0 || !a.Receptive() || !a.WantsHeader(copies[0].id, copies[0].frame.Header) {
		return
	}
	strongest := copies[0]
	var resolved []Position
	var names []string
	for _, e := range copies {
		if e.from.here.squaredDistanceTo(a.here) < strongest.from.here.squaredDistanceTo(a.here) {
			strongest = e
		}
		if !slices.ContainsFunc(copies, func(o emission) bool { return o != e && o.frame.Slot == e.frame.Slot }) {
			resolved, names = append(resolved, e.frame.Transmitter), append(names, e.from.name)
		}
	}
	w.later(strongest.end, func() {
		w.say(a, "decodes %s, resolves %v", w.label(strongest.id), names)
		w.step(a, Event{Kind: FrameDecoded, Frame: strongest.frame, FirstArrival: strongest.start, Resolved: resolved})
	})
}

func (w *world) step(a *actor, event Event) {
	event.Now = w.now
	for _, action := range a.step(event) {
		w.carryOut(a, action)
	}
}

func (w *world) carryOut(a *actor, action Action) {
	began, packet := w.now, w.label(action.ID)
	answer := func(kind EventKind, matches func(emission) bool, no, yes string) {
		w.later(action.Until, func() {
			detected := len(w.audible(a, matches)) > 0
			w.say(a, "%s", map[bool]string{false: no, true: yes}[detected])
			w.step(a, Event{Kind: kind, Detected: detected})
		})
	}
	switch action.Kind {
	case SetTimer:
		w.later(action.Until, func() { w.step(a, Event{Kind: TimerFired}) })
	case Sense:
		answer(SenseEnded, func(e emission) bool { return e.start < action.Until && e.end > began },
			"senses silence", "senses a signal")
	case Listen:
		answer(ListenEnded, func(e emission) bool { return e.start == began && e.id == action.ID },
			"hears nothing", "hears "+packet)
	case Transmit:
		header := action.Frame.Header
		w.say(a, "sends %s, hop %d, strip %d", packet, header.Hops, header.StripWidthCm/100)
		w.air = append(w.air, emission{a, began, began + a.config.FrameDuration(0), action.ID, action.Frame})
	case Acknowledge:
		w.say(a, "acknowledges %s", packet)
		w.air = append(w.air, emission{a, began, began + a.config.IDDuration, action.ID, nil})
	case Deliver:
		w.say(a, "delivers %s", packet)
	case Release:
		if action.Reason != Forwarded && action.Reason != Acknowledged {
			why := map[Reason]string{Unanswered: "unanswered", QueueFull: "queue full", ChannelBusy: "channel busy"}
			w.say(a, "drops %s: %s", packet, why[action.Reason])
		}
	}
}

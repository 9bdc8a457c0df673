package evaluation

import (
	"context"
	"fmt"
	"slices"

	"omrsim/study/internal/replay"
	"omrsim/study/paper/internal/measure"
)

func concurrentPackets(lab *measure.Lab) writer {
	// The second source is nearer to the sink, so that its packet leads, as in the paper's picture.
	field := []string{"field.distance_m=1000", "field.points.0.id=B", "field.points.0.x_m=400", "field.points.0.y_m=300"}
	alone := lab.Want(someTrials, field...)
	together := lab.Want(someTrials, append(field, "flows.0.source=0", "flows.1.source=B")...)

	return func(ctx context.Context) (Chapter, error) {
		// Each trial's packets are in the order of their sources.
		first := &measure.Run{}
		shown := -1
		for pair := range slices.Chunk(together.Packets, 2) {
			first.Packets = append(first.Packets, pair[0])
			byItself := &alone.Packets[pair[0].Trial]
			heldUp := pair[0].Rounds > pair[0].Hops && byItself.Delivered && byItself.Rounds == byItself.Hops
			if shown < 0 && heldUp && pair[0].Delivered && pair[1].Delivered {
				shown = pair[0].Trial
			}
		}
		moreDelay := excess(first.Mean(delayS), alone.Mean(delayS))
		repeats := func(p *measure.Packet) float64 { return float64(p.Retransmissions) }
		chapter := Chapter{
			Heading: "Two packets at once",
			Text:    "Packet A (0#1) leaves (0, 0) and packet B (2#1) leaves (400, 300) at the same instant, both for a sink at (1000, 0). ",
			Claims: []Claim{{"Two packets for one sink interfere: one is retransmitted, and then goes on.", []Check{
				check("more retransmissions of A than alone", difference(first.Mean(repeats), alone.Mean(repeats)), "", atLeast(0)),
				delivery("packets delivered", together, atLeast(95)),
				fact("more delay of A than alone", moreDelay, "%"),
			}}},
		}
		if shown < 0 {
			chapter.Text += "In no trial did both arrive after A was held up, so the map shows the first."
		} else {
			chapter.Text += fmt.Sprintf("The map shows trial %d, the first in which both arrive and A is held up, which it is not when alone.", shown)
		}
		var err error
		chapter.Replay, err = replay.OfTrial(ctx, together.Plan, uint32(max(shown, 0)))
		return chapter, err
	}
}

package campaign

import (
	"context"

	"omrsim/bridge/schema"
	"omrsim/study/internal/ordered"
)

// Run runs the missing points here, with jobs trials at once, or 0 for one for each core.
// progress may be nil. After an error, the points that finished are in the store.
func (c *Campaign) Run(ctx context.Context, jobs int, progress func(finished, total int)) error {
	jobs = ordered.Jobs(jobs)
	// A point with too few trials to use all cores runs beside others.
	var short, long []point
	for _, i := range c.Missing() {
		if p := c.points[i]; int(p.resolved.GetTrials()) < jobs {
			short = append(short, p)
		} else {
			long = append(long, p)
		}
	}
	if err := c.run(ctx, short, jobs, 1, progress); err != nil {
		return err
	}
	return c.run(ctx, long, 1, jobs, progress)
}

func (c *Campaign) run(ctx context.Context, points []point, atOnce, jobsEach int, progress func(finished, total int)) error {
	return ordered.Run(ctx, len(points), atOnce,
		func(ctx context.Context, i int) (*schema.Entry, error) {
			entry, err := answer(ctx, c.task(points[i]), jobsEach, nil)
			if err == nil {
				err = c.store.write(entry) // at once, and not after a slower point before it
			}
			return entry, points[i].locate(err)
		},
		func(entry *schema.Entry) error {
			err := c.accept(entry)
			if progress != nil {
				progress(c.Progress())
			}
			return err
		})
}

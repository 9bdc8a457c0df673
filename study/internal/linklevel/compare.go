package linklevel

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"omrsim/internal/estimate"
	"omrsim/study/internal/chart"
)

// errorRates are those at which the abstraction must be within toleranceDB of the modem.
var errorRates = []float64{0.1, 0.01}

const (
	toleranceDB = 1
	// By chance, one of a hundred right means is further off than this less than once in a hundred runs.
	mostStandardErrors = 4
	// The modem is not tried further than this below the expected SNR for 10 % errors, where most frames would need a search.
	searchedDB = 1.5
)

// interval is an estimate with its 95 % interval.
type interval struct{ value, low, high float64 }

func (i interval) at(x float64) chart.Point {
	return chart.Point{X: x, Y: i.value, Low: i.low, High: i.high}
}

func (i interval) halfWidth() float64 { return max(i.value-i.low, i.high-i.value) }

func (i interval) standardErrorsFrom(exact float64) float64 {
	return 1.96 * math.Abs(i.value-exact) / i.halfWidth()
}

func (i interval) String() string { return fmt.Sprintf("%.1f ± %.1f", i.value, i.halfWidth()) }

func (i interval) signed() string { return fmt.Sprintf("%+.2f ± %.2f", i.value, i.halfWidth()) }

func (i interval) percent() string {
	return fmt.Sprintf("%.1f ± %.1f %%", 100*i.value, 100*i.halfWidth())
}

// sampleOf takes values in the order of their frames. Those of a batch share its content, and so are not independent.
func sampleOf[T any](values []T, of func(T) float64) (sample estimate.Sample) {
	for values := range slices.Chunk(values, batchFrames) {
		var batch estimate.Sample
		for _, value := range values {
			batch.Observe(of(value))
		}
		sample.AddTrial(&batch)
	}
	return sample
}

func meanOf[T any](values []T, of func(T) float64) interval {
	sample := sampleOf(values, of)
	return interval{sample.Mean(), sample.Mean() - sample.HalfWidth95(), sample.Mean() + sample.HalfWidth95()}
}

func shareOf[T any](values []T, holds func(T) bool) interval {
	return proportion(sampleOf(values, func(value T) float64 { return oneIf(holds(value)) }))
}

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func proportion(sample estimate.Sample) interval {
	low, high := sample.Proportion95()
	return interval{sample.Mean(), low, high}
}

// abstractionNeeds gives the SNR that each of a scene's frames needs under the abstraction.
func (lab Lab) abstractionNeeds(s scene, frames int) ([]float64, error) {
	return play(lab, s, frames, func(st *stage) float64 { return neededDB(st.abstractionReads, st.ditheredDB(8), anyDB) })
}

// modemNeeds is the same from samples, for the frames that need more than leastDB.
func (lab Lab) modemNeeds(s scene, frames int, leastDB float64) ([]float64, error) {
	return play(lab, s, frames, func(st *stage) float64 { return neededDB(st.modemReads, st.ditheredDB(leastDB), leastDB) })
}

// comparison has what the same frames need from both judges.
type comparison struct {
	modemDB, abstractionDB []float64
	leastDB                float64
}

func (lab Lab) compare(s scene, frames int) (c comparison, err error) {
	if c.abstractionDB, err = lab.abstractionNeeds(s, frames); err != nil {
		return c, err
	}
	c.leastDB = snrForDB(c.abstractionDB, errorRates[0]) - searchedDB
	if slices.ContainsFunc(s.senders(rand.New(rand.NewPCG(0, 0)), nil), func(s sender) bool { return s.role == interferer }) {
		c.leastDB -= searchedDB // the abstraction is only rough there
	}
	c.modemDB, err = lab.modemNeeds(s, frames, c.leastDB)
	return c, err
}

// gapDB is how much more SNR the frames need for an error rate in one list than in
// another. Its interval comes from resampling the frames, each with both its values.
func gapDB(more, less []float64, errorRate float64) interval {
	const resamples = 400
	frames, random := len(more), rand.New(rand.NewPCG(checkSeed, 0))
	counts := make([]int, frames)
	resampled := func(neededDB []float64) func() float64 {
		order := make([]int, frames)
		for i := range order {
			order[i] = i
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(neededDB[b], neededDB[a]) })
		return func() float64 {
			next := 0
			for above := frames - rank(frames, errorRate); above > 0; next++ {
				above -= counts[order[next]]
			}
			return neededDB[order[next-1]]
		}
	}
	moreDB, lessDB, gaps := resampled(more), resampled(less), make([]float64, resamples)
	for i := range gaps {
		clear(counts)
		for range frames {
			counts[random.IntN(frames)]++
		}
		gaps[i] = moreDB() - lessDB()
	}
	slices.Sort(gaps)
	return interval{snrForDB(more, errorRate) - snrForDB(less, errorRate), gaps[resamples/40], gaps[resamples-1-resamples/40]}
}

// levelDB is the SNR for an error rate, with its interval.
func levelDB(neededDB []float64, errorRate float64) interval {
	return gapDB(neededDB, make([]float64, len(neededDB)), errorRate)
}

// errorCurve gives the error rate in steps from an SNR on, while enough frames fail.
func errorCurve(neededDB []float64, fromDB, stepDB float64) (points []chart.Point) {
	for snrDB := math.Ceil(fromDB/stepDB) * stepDB; ; snrDB += stepDB {
		rate := shareOf(neededDB, func(db float64) bool { return db > snrDB })
		if rate.value < 0.003 || snrDB > mostDB {
			return points
		}
		points = append(points, rate.at(snrDB))
	}
}

func withoutIntervals(points []chart.Point) (bare []chart.Point) {
	for _, p := range points {
		bare = append(bare, chart.Point{X: p.X, Y: p.Y})
	}
	return bare
}

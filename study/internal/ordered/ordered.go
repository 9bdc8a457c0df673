// Package ordered runs numbered pieces of work side by side.
package ordered

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
)

// Jobs gives the number that was asked for, or without one a job for each core.
func Jobs(asked int) int {
	if asked <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return asked
}

// Run runs work for 0 to total−1 on several goroutines, and hands the values to
// take in that order. It stops at the first error in that order, so what it gives
// does not depend on jobs. No work is running when it returns.
//
// A panic in work happens again on the caller's goroutine, where it can be recovered.
func Run[T any](ctx context.Context, total, jobs int, work func(context.Context, int) (T, error), take func(T) error) error {
	type answer struct {
		value    T
		err      error
		panicked string
	}
	type task struct {
		number int
		answer chan answer
	}
	jobs = min(jobs, total)
	// Workers may run this far ahead of one slow piece.
	ahead := 64 * jobs
	tasks := make(chan task, ahead)
	ctx, cancel := context.WithCancel(ctx)
	var workers sync.WaitGroup
	defer workers.Wait()
	defer close(tasks)
	defer cancel()
	for range jobs {
		workers.Go(func() {
			for t := range tasks {
				a := answer{err: ctx.Err()}
				if a.err == nil {
					func() {
						defer func() {
							if cause := recover(); cause != nil {
								a.panicked = fmt.Sprintf("%v\n%s", cause, debug.Stack())
							}
						}()
						a.value, a.err = work(ctx, t.number)
					}()
				}
				t.answer <- a
			}
		})
	}

	var waiting []chan answer
	for next := 0; next < total || len(waiting) > 0; waiting = waiting[1:] {
		for ; next < total && len(waiting) < ahead; next++ {
			waiting = append(waiting, make(chan answer, 1))
			tasks <- task{next, waiting[len(waiting)-1]}
		}
		a := <-waiting[0]
		if a.panicked != "" {
			panic(a.panicked)
		}
		if a.err == nil {
			a.err = take(a.value)
		}
		if a.err != nil {
			return a.err
		}
	}
	return nil
}

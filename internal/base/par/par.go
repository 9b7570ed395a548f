// Package par spreads independent jobs over goroutines.
package par

import (
	"context"
	"fmt"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// For runs job(0) ... job(n-1) on up to threads goroutines, and stops at the
// first error or when ctx ends.
func For(ctx context.Context, threads, n int, job func(i int) error) error {
	var next atomic.Int64
	return Workers(ctx, min(threads, n), func(ctx context.Context) error {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := job(i); err != nil {
				return err
			}
		}
		return nil
	})
}

// Workers runs work on that many goroutines, one at least. Its context ends
// when one of them fails. A panic becomes an error, since a server's own
// recovery does not reach other goroutines.
func Workers(ctx context.Context, threads int, work func(context.Context) error) error {
	guarded := func(ctx context.Context) (err error) {
		defer func() {
			if r := recover(); r != nil {
				err = fmt.Errorf("internal error: %v", r)
			}
		}()
		return work(ctx)
	}
	if threads <= 1 {
		return guarded(ctx)
	}
	group, ctx := errgroup.WithContext(ctx)
	for range threads {
		group.Go(func() error { return guarded(ctx) })
	}
	return group.Wait()
}

// Threads returns n, or for less than 1 the number of cores.
func Threads(n int) int {
	if n < 1 {
		return runtime.GOMAXPROCS(0)
	}
	return n
}

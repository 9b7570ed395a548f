package compress

import (
	"cmp"
	"context"
	"sync"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
)

// held is a ciphertext in a run. The nil one stands for zero in add.
type held[C any] struct{ ct C }

// run is the arithmetic of one call, written so that the algorithms read as on
// the page. After the first error every operation does nothing and returns nil,
// and finish releases whatever is left.
type run[C any] struct {
	*Compressor[C]
	ctx context.Context

	mu   sync.Mutex
	live map[*held[C]]bool // made in this run, and not yet released
	err  error
}

// borrow wraps the caller's ciphertexts, which are never released.
func borrow[C any](cts []C) func(i int) *held[C] {
	return func(i int) *held[C] { return &held[C]{cts[i]} }
}

// note keeps the first error, and reports whether there has been none.
func (r *run[C]) note(err error) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.err = cmp.Or(r.err, err)
	return r.err == nil
}

func (r *run[C]) ok() bool { return r.note(r.ctx.Err()) }

// each runs n jobs side by side.
func (r *run[C]) each(n int, job func(i int)) {
	r.note(par.For(r.ctx, par.Threads(r.plan.opts.Threads), n, func(i int) error {
		job(i)
		return nil
	}))
}

func (r *run[C]) do(op func() (C, error)) *held[C] {
	if !r.ok() {
		return nil
	}
	ct, err := op()
	if err != nil {
		r.note(err)
		return nil
	}
	h := &held[C]{ct}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.live[h] = true
	return h
}

func (r *run[C]) release(hs ...*held[C]) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, h := range hs {
		if r.live[h] {
			delete(r.live, h)
			r.scheme.Release(h.ct)
		}
	}
}

// finish hands the results to the caller.
func (r *run[C]) finish(results []*held[C]) ([]C, error) {
	var out []C
	if r.err == nil {
		for _, h := range results {
			delete(r.live, h)
			out = append(out, h.ct)
		}
	}
	for h := range r.live {
		r.release(h)
	}
	return out, r.err
}

// add uses up both operands.
func (r *run[C]) add(x, y *held[C]) *held[C] {
	if x == nil {
		return y
	}
	defer r.release(x, y)
	return r.do(func() (C, error) { return r.scheme.Add(x.ct, y.ct) })
}

// swap uses up its operand.
func (r *run[C]) swap(x *held[C]) *held[C] {
	defer r.release(x)
	return r.do(func() (C, error) { return r.scheme.SwapRows(x.ct) })
}

func (r *run[C]) rotate(x *held[C], by int) *held[C] {
	return r.do(func() (C, error) { return r.scheme.Rotate(x.ct, by) })
}

func (r *run[C]) mul(x, y *held[C]) *held[C] {
	return r.do(func() (C, error) { return r.scheme.Mul(x.ct, y.ct) })
}

// dot returns Σ xs[i]·ds[i].
func (r *run[C]) dot(xs []*held[C], ds []diagonal) *held[C] {
	return r.do(func() (C, error) {
		cts, pts := make([]C, len(xs)), make([]he.Plaintext, len(xs))
		for i, x := range xs {
			pt, kept, err := r.prepare(ds[i], x.ct)
			if err != nil {
				return *new(C), err
			}
			if !kept {
				defer pt.Free()
			}
			cts[i], pts[i] = x.ct, pt
		}
		return r.scheme.DotPlain(cts, pts)
	})
}

package client

import "sync"

// progress turns the shares of a call's stages into one figure that only rises.
type progress struct {
	report func(done float64) // or nil

	mu   sync.Mutex
	done float64
}

// stage returns the listener of a stage that is this share of the work left.
func (p *progress) stage(weight float64) func(share float64) {
	weight *= 1 - p.done
	return func(share float64) {
		if p.report == nil {
			return
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		p.done = min(1, p.done+weight*share)
		p.report(p.done)
	}
}

// finish reports the end, whatever the rounding of the shares.
func (p *progress) finish() { p.stage(1)(2) }

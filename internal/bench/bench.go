// Package bench measures the product on workloads that it draws at random, and
// checks every result that it times.
package bench

import (
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// Workload is a vector or a table, of which Sparsity entries or rows are wanted.
type Workload struct {
	Length, Sparsity int
	// Engine is "lattigo", "helib", or "" for the default.
	Engine string
	// Threads is at least 1.
	Threads int
	// Runs is how many runs follow the first, which prepares the plaintexts. A
	// time is their median, or that of the first if there are none.
	Runs int
	// Progress, if not nil, hears how much of the work is done, from 0 to 1.
	Progress func(done float64)
}

const maxRuns = 1000

// check names Length by its flag.
func (w Workload) check(lengthFlag string, maxLength int) error {
	for _, f := range []struct {
		flag               string
		value, least, most int
	}{
		{lengthFlag, w.Length, 1, maxLength},
		{"--sparsity", w.Sparsity, 1, min(w.Length, shape.MaxRows)},
		{"--runs", w.Runs, 0, maxRuns},
	} {
		if f.value < f.least || f.value > f.most {
			return fault.New(fault.ErrUsage, "%s %d is outside %d to %d", f.flag, f.value, f.least, f.most)
		}
	}
	return nil
}

// report says that the runs before this one are done, and that share of it.
func (w Workload) report(run int, share float64) {
	if w.Progress != nil {
		w.Progress((float64(run) + share) / float64(w.Runs+1))
	}
}

// wanted draws Sparsity distinct places from 0 up, in ascending order. It is
// Floyd's sampling, whose memory does not grow with Length.
func (w Workload) wanted() []int {
	drawn := make(map[int]bool, w.Sparsity)
	for last := w.Length - w.Sparsity; last < w.Length; last++ {
		place := rand.IntN(last + 1)
		if drawn[place] {
			place = last
		}
		drawn[place] = true
	}
	return slices.Sorted(maps.Keys(drawn))
}

// Millis is a time in milliseconds.
type Millis float64

func millis(d time.Duration) Millis { return Millis(d.Microseconds()) / 1000 }

// samples are the times of one step in every run, the first run included.
type samples []time.Duration

func (s samples) median() Millis {
	warm := slices.Sorted(slices.Values(s[min(1, len(s)-1):]))
	return millis(warm[len(warm)/2])
}

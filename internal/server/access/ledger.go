package access

import (
	"context"
	"slices"
	"sync"
	"time"
)

// Spending is some of a quota, spent at one time.
type Spending struct {
	At    time.Time `json:"at"`
	Units int       `json:"units"`
}

func (s Spending) equal(other Spending) bool { return s.At.Equal(other.At) && s.Units == other.Units }

// Ledger holds what each token has spent: a few hundred entries at most, oldest
// first. Servers that share one share their quotas.
type Ledger interface {
	// Update calls change with a copy of the list under a name, and stores its result
	// unless that is nil. No other update of the name comes in between. It may call
	// change again to achieve that.
	Update(ctx context.Context, name string, change func([]Spending) []Spending) error
}

// MemoryLedger is the Ledger of one process. Its zero value is empty.
type MemoryLedger struct {
	mu    sync.Mutex
	lists map[string][]Spending
}

// Update implements Ledger.
func (m *MemoryLedger) Update(_ context.Context, name string, change func([]Spending) []Spending) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.lists == nil {
		m.lists = map[string][]Spending{}
	}
	if changed := change(slices.Clone(m.lists[name])); changed != nil {
		m.lists[name] = changed
	}
	return nil
}

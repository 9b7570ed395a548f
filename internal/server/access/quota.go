package access

import (
	"context"
	"slices"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

// Quota lets each token spend at most Units in any stretch of Period. A scan is one
// unit, and so is each key looked up. Without Units there is no bound.
type Quota struct {
	Units  int
	Period time.Duration
	Ledger Ledger
}

// Charge spends units of the caller's quota, or none if too few are left. The error
// is then an *api.WaitError, unless no wait would do.
func (q Quota) Charge(ctx context.Context, units int) error { return q.settle(ctx, units, true) }

// Check returns what Charge would, and spends nothing.
func (q Quota) Check(ctx context.Context, units int) error { return q.settle(ctx, units, false) }

// Refund undoes a Charge that was made after that time.
func (q Quota) Refund(ctx context.Context, units int, after time.Time) error {
	name := Caller(ctx)
	if q.Units == 0 || name == "" || units <= 0 {
		return nil
	}
	var left []Spending
	return q.Ledger.Update(ctx, name, func(spent []Spending) []Spending {
		at := slices.IndexFunc(spent, func(s Spending) bool { return !s.At.Before(after) && s.Units >= units })
		if at < 0 || slices.EqualFunc(spent, left, Spending.equal) { // a ledger may show it its own result
			return nil
		}
		spent[at].Units -= units
		left = spent
		return spent
	})
}

func (q Quota) settle(ctx context.Context, units int, spend bool) error {
	name := Caller(ctx)
	if q.Units == 0 || name == "" || units <= 0 {
		return nil
	}
	if units > q.Units {
		return fault.New(fault.ErrTooCostly, "the query looks up %d keys, padding included, and a token may look up %d in %s\n"+
			"hint: use a shorter list, or have the server's --quota raised", units, q.Units, q.Period)
	}
	var wait time.Duration
	err := q.Ledger.Update(ctx, name, func(spent []Spending) []Spending {
		now := time.Now()
		spent = slices.DeleteFunc(spent, func(s Spending) bool { return now.Sub(s.At) >= q.Period })
		wait = q.wait(spent, units, now)
		if wait > 0 || !spend {
			return nil
		}
		return q.add(spent, Spending{now, units})
	})
	if err != nil || wait == 0 {
		return err
	}
	wait = (wait + time.Second - 1).Truncate(time.Second)
	return &api.WaitError{Wait: wait, Cause: fault.New(api.ErrQuota,
		"the token's quota of %d scans and keys in %s has too little left\nhint: ask again in %s", q.Units, q.Period, wait)}
}

// wait returns the time until enough of what was spent has left the period.
func (q Quota) wait(spent []Spending, units int, now time.Time) time.Duration {
	left := q.Units - units
	for _, s := range slices.Backward(spent) {
		left -= s.Units
		if left < 0 {
			return s.At.Add(q.Period).Sub(now)
		}
	}
	return 0
}

// add keeps the list short. What is spent within one slice of the period counts as
// spent at the end, which errs on the strict side.
func (q Quota) add(spent []Spending, s Spending) []Spending {
	const slicesInPeriod = 256
	slice := q.Period / slicesInPeriod
	if last := len(spent) - 1; last >= 0 && spent[last].At.Truncate(slice).Equal(s.At.Truncate(slice)) {
		s.Units, spent = s.Units+spent[last].Units, spent[:last]
	}
	return append(spent, s)
}

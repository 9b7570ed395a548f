package remote

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

// Patiently calls ask again while the server is busy, until its pauses would add
// up to more than patience. It waits as long as the server says, at least, and
// longer each time. waiting hears of the first pause.
func Patiently(ctx context.Context, patience time.Duration, waiting func(), ask func() error) error {
	const first, longest = 50 * time.Millisecond, 4 * time.Second
	for backoff := first; ; backoff = min(2*backoff, longest) {
		err := ask()
		if !errors.Is(err, fault.ErrBusy) {
			return err
		}
		pause := backoff
		if busy, ok := errors.AsType[*api.WaitError](err); ok {
			pause = max(pause, busy.Wait)
		}
		if pause > patience {
			return err
		}
		patience -= pause
		if backoff == first {
			waiting()
		}
		select {
		case <-time.After(pause + rand.N(pause/4)): // so that those refused together do not return together
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

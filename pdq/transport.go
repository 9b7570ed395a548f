package pdq

import (
	"bytes"
	"context"
	"math"
	"time"

	"github.com/gopdq/gopdq/internal/protocol/api"
)

// transport carries a client's bytes to a server.
type transport interface {
	tables(ctx context.Context) ([]string, error)
	schema(ctx context.Context, table string) ([]byte, error)
	// check takes a query without ciphertexts, and returns why it would be refused.
	check(ctx context.Context, header []byte) error
	putKeys(ctx context.Context, message []byte) error
	// answer reads at most limit bytes of the reply. progress hears of each share
	// of the server's work, where that can be known.
	answer(ctx context.Context, query []byte, limit int64, progress func(share float64)) (reply, error)
}

// local is the transport to a server in this process.
type local struct{ server *Server }

func (l local) tables(context.Context) ([]string, error) { return l.server.names(), nil }

func (l local) schema(_ context.Context, table string) ([]byte, error) {
	t, err := l.server.find(table)
	if err != nil {
		return nil, err
	}
	return t.published, nil
}

func (l local) check(ctx context.Context, header []byte) error {
	if l.server.options.Memory < 0 {
		return nil // it has no limits
	}
	return l.server.check(ctx, bytes.NewReader(header))
}

func (l local) putKeys(ctx context.Context, message []byte) error {
	return l.server.putKeys(ctx, bytes.NewReader(message))
}

func (l local) answer(ctx context.Context, query []byte, _ int64, progress func(float64)) (r reply, err error) {
	err = l.server.answer(ctx, bytes.NewReader(query), progress, func(sent reply) { r = sent })
	return r, err
}

// remote is the transport to a URL.
type remote struct {
	api       *api.Client
	maxSchema int64
	// patiently is for reads, which no server turns away as busy, but a proxy may.
	patiently func(ctx context.Context, ask func() error) error
}

func (r remote) tables(ctx context.Context) (names []string, err error) {
	err = r.patiently(ctx, func() (err error) {
		names, err = r.api.Tables(ctx)
		return err
	})
	return names, err
}

func (r remote) schema(ctx context.Context, table string) (published []byte, err error) {
	err = r.patiently(ctx, func() (err error) {
		published, err = r.api.Schema(ctx, table, r.maxSchema)
		return err
	})
	if err != nil {
		return nil, err
	}
	return published, api.CheckBulk(published)
}

func (r remote) check(ctx context.Context, header []byte) error { return r.api.Check(ctx, header) }

func (r remote) putKeys(ctx context.Context, message []byte) error {
	return r.api.PutKeys(ctx, message)
}

func (r remote) answer(ctx context.Context, query []byte, limit int64, _ func(float64)) (reply, error) {
	message, took, err := r.api.Query(ctx, query, limit)
	return reply{message, took}, err
}

// guessProgress reports work that cannot be seen and may take that many seconds,
// until it is stopped. It slows down rather than reach the end.
func guessProgress(seconds float64, progress func(share float64)) (stop func()) {
	quit, ended := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		start, told := time.Now(), 0.0
		for tick := time.Tick(100 * time.Millisecond); ; {
			select {
			case <-tick:
				x := time.Since(start).Seconds() / seconds
				done := x / math.Hypot(x, 1)
				progress(done - told)
				told = done
			case <-quit:
				return
			}
		}
	}()
	return func() {
		close(quit)
		<-ended
	}
}

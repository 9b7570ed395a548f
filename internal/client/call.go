package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/keystore"
	"github.com/gopdq/gopdq/internal/client/remote"
	"github.com/gopdq/gopdq/internal/client/seek"
	"github.com/gopdq/gopdq/internal/data/value"
)

// Result is the answer to a query.
type Result struct {
	Columns []string
	Types   []string
	Rows    [][]value.Value
	Notes   []string
	Stats   Stats
}

// Stats are those of the public package.
type Stats struct {
	Rows, Matches                                     int
	Prepare, Answer, Recover                          time.Duration
	QueryBytes, AnswerBytes, KeyBytes, DirectoryBytes int64
	Ring, LogQP                                       int
	Access, Kernel, Engine                            string
}

// MaxAttempts bounds how often a query is sent again because the server's table
// or keys changed under it. Nothing that was decrypted ever causes that.
const MaxAttempts = 6

// call is one Query, through all its attempts.
type call struct {
	*Client
	progress progress
	stats    Stats
	// start is when the call began, and arrived when its last answer did.
	start, arrived time.Time
	// lost is the key set that the server has said it does not hold.
	lost      string
	evaluated evaluated
	// failure is this attempt's first that the server must not see. spoiled lists the
	// key sets of all answers that did not decode.
	failure error
	spoiled []keyName
}

// Query runs a query.
func (c *Client) Query(ctx context.Context, q Query) (*Result, error) {
	call := &call{Client: c, start: time.Now(), progress: progress{report: q.Progress}}
	defer call.end()
	for attempt := 1; ; attempt++ {
		call.failure = nil
		result, err := call.attempt(ctx, q)
		if _, behind := errors.AsType[*keystore.StaleCopyError](err); behind && attempt == 1 {
			continue
		}
		if !errors.Is(err, fault.ErrStale) && !errors.Is(err, fault.ErrUnknownKeys) {
			return result, cmp.Or(call.failure, err)
		}
		if attempt == MaxAttempts && errors.Is(err, remote.ErrCopies) {
			return nil, remote.ErrCopies
		} else if attempt == MaxAttempts {
			return nil, fault.New(fault.ErrBusy, "%d attempts failed, the last because %w\n"+
				"hint: ask again later; behind a load balancer, each client must stay with one copy of the server", attempt, err)
		}
	}
}

// end discards the key sets that failed. A server that alters answers learns about
// a bit of a key from each failure that it hears of. Discarding them any earlier
// would show in the call's later rounds.
func (c *call) end() {
	c.server.HangUp()
	for _, keys := range c.spoiled {
		c.store.Discard(keys.entry, keys.digest)
	}
}

func (c *call) attempt(ctx context.Context, q Query) (*Result, error) {
	p, err := c.prepare(ctx, q)
	if err != nil {
		return nil, err
	}
	c.failure = p.refusal
	access := c.scan
	if p.Path != nil {
		access = c.lookUp
	}
	a, read, err := access(ctx, p)
	if err != nil {
		return nil, err
	}
	c.progress.finish()
	notes := c.tell(p)
	var fetched [][]value.Value
	var matches int
	err = c.last(a, func() (err error) {
		fetched, matches, err = p.withAppended(read)
		return err
	})
	if err != nil {
		return nil, err
	}
	rows, err := p.Apply(fetched, p.Table.Schema.TwoSided)
	if err != nil {
		return nil, err
	}
	c.stats.Rows, c.stats.Matches, c.stats.Recover = p.Table.Rows(), matches, time.Since(c.arrived)
	return &Result{Columns: p.Names, Types: p.Types, Rows: rows, Notes: notes, Stats: c.stats}, nil
}

// reading decrypts what an access path has fetched, after its last request. It returns
// the matching rows' cells, or one row of totals, and the number of matches.
type reading func() (rows [][]value.Value, matches int, err error)

func (c *call) scan(ctx context.Context, p *Prepared) (answer, reading, error) {
	c.stats.Access = "scan"
	a, err := c.exchange(ctx, c.round(p))
	if errors.Is(err, fault.ErrTooCostly) {
		if key := seek.Helpful(p.Table.Schema, &p.Shape, p.Constants); key != nil {
			err = fmt.Errorf("%w; or have it serve with --index %s", err, p.Table.Schema.IndexName(key))
		}
	}
	return a, func() ([][]value.Value, int, error) { return p.Recover(a.secrets, a.ciphertexts) }, err
}

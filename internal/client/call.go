package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/keystore"
	"github.com/gopdq/gopdq/internal/client/remote"
	"github.com/gopdq/gopdq/internal/client/seek"
	"github.com/gopdq/gopdq/internal/data/expr"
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
	// later estimates the server's seconds for the rounds after the one in hand.
	later float64
	// failure is this attempt's first that the server must not see. spoiled lists the
	// key sets of all answers that did not decode.
	failure error
	spoiled []keyName
	// hungUp says that the call has made no request since it closed its connections.
	hungUp bool
}

// Query runs a query.
func (c *Client) Query(ctx context.Context, q Query) (*Result, error) {
	call := &call{Client: c, start: time.Now(), progress: progress{report: q.Progress}}
	defer call.end()
	for attempt := 1; ; attempt++ {
		call.failure, call.later = nil, 0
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
	c.hangUp()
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
	run := c.oneRound
	if p.surveys != nil {
		run = c.surveyed
	}
	end, err := run(ctx, p)
	if errors.Is(err, fault.ErrTooCostly) {
		err = p.withIndexHint(err)
	}
	if err != nil {
		return nil, err
	}
	c.hangUp() // before the notes, which depend on the constants
	c.progress.finish()
	notes := c.tell(p)
	rows, matches, err := end()
	if tooMany, ok := errors.AsType[*TooManyRowsError](err); ok {
		tooMany.advice = p.advice
	}
	if err != nil {
		return nil, err
	}
	c.stats.Rows, c.stats.Matches, c.stats.Recover = p.Schema.Rows+p.Table.appended.Rows(), matches, time.Since(c.arrived)
	c.stats.DirectoryBytes += p.outlineBytes()
	return &Result{Columns: p.Names, Types: p.Types, Rows: rows, Notes: notes, Stats: c.stats}, nil
}

// ending reads a query's answers, after its last request. It returns the result's rows
// and the number of matches.
type ending func() (rows [][]value.Value, matches int, err error)

func (c *call) oneRound(ctx context.Context, p *Prepared) (ending, error) {
	access := c.scan
	if p.Path != nil {
		access = c.lookUp
	}
	a, read, err := access(ctx, p)
	return func() (rows [][]value.Value, matches int, err error) {
		var appended []expr.Row
		err = c.last(a, func() (err error) {
			rows, appended, matches, err = p.withAppended(read)
			return err
		})
		if err == nil {
			rows, err = p.Apply(rows, p.Schema.TwoSided, appended...)
		}
		return rows, matches, err
	}, err
}

// reading decrypts what an access path has fetched, after its last request. It returns
// the matching rows' cells, or one row of totals, and the number of matches.
type reading func() (rows [][]value.Value, matches int, err error)

func (c *call) scan(ctx context.Context, p *Prepared) (answer, reading, error) {
	c.stats.Access = "scan"
	a, err := c.exchange(ctx, c.round(p))
	return a, func() ([][]value.Value, int, error) { return p.Recover(a.secrets, a.ciphertexts) }, err
}

// helpfulIndex returns the --index that might answer in place of a scan, or "".
func (p *Prepared) helpfulIndex() string {
	s := p.Shape
	if p.surveys != nil {
		s = p.ReadingAll()
	}
	key := seek.Helpful(p.Schema, &s, p.Constants)
	unwritten := func(column int) bool {
		return p.Schema.Columns[column].Node != nil && p.Schema.Columns[column].Node.Op == "compare"
	}
	if p.Path != nil || key == nil || slices.ContainsFunc(key, unwritten) {
		return ""
	}
	name := p.Schema.IndexName(key)
	if slices.ContainsFunc(key, func(column int) bool { return p.Schema.Columns[column].Node != nil }) {
		if !strings.ContainsAny(name, "\"$`!\\") {
			return `"` + name + `"`
		}
		return "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
	}
	return name
}

func (p *Prepared) withIndexHint(err error) error {
	if index := p.helpfulIndex(); index != "" {
		return fmt.Errorf("%w; or have it serve with --index %s", err, index)
	}
	return err
}

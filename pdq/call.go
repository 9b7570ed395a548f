package pdq

import (
	"bytes"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/keystore"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// call is one Query, through all its attempts.
type call struct {
	*Client
	start    time.Time
	keyBytes int64
	// lost is the key set that the server has said it does not hold.
	lost string

	mu     sync.Mutex
	done   float64
	report func(done float64)
}

// progress returns the listener of a stage that is this share of the work left.
func (c *call) progress(weight float64) func(share float64) {
	weight *= 1 - c.done
	return func(share float64) {
		if c.report != nil {
			c.mu.Lock()
			defer c.mu.Unlock()
			c.done = min(1, c.done+weight*share)
			c.report(c.done)
		}
	}
}

func (c *call) run(ctx context.Context, st *state) (*Result, error) {
	held, err := c.keys(ctx, st)
	if err != nil {
		return nil, err
	}
	if st.plan.Schema.Sealed == nil || c.options.FreshKey {
		st.secrets = held.Secrets
	}
	result, err := c.exchange(ctx, st, held.Digest)
	if errors.Is(err, fault.ErrUnknownKeys) {
		c.lost = held.Digest
	}
	return result, err
}

// keys returns keys that the server should hold.
func (c *call) keys(ctx context.Context, st *state) (keystore.Entry, error) {
	if c.options.FreshKey {
		return c.upload(ctx, st)
	}
	name := keystore.Name(c.url, st.plan.Keys.Digest(), st.plan.Schema)
	return c.store.Get(ctx, name, c.lost, func() (keystore.Entry, error) { return c.upload(ctx, st) })
}

// upload makes and sends keys, once the server has said that it would take the
// query. An encrypted table's secrets stay out of an entry that will be stored.
func (c *call) upload(ctx context.Context, st *state) (e keystore.Entry, err error) {
	var header bytes.Buffer
	if _, err := wire.NewWriter(&header, wire.Query, st.header("")).Close(); err != nil {
		return e, err
	}
	if err := c.patiently(ctx, func() error { return c.server.check(ctx, header.Bytes()) }); err != nil {
		return e, err
	}
	p, secrets := st.plan, st.secrets
	if p.Schema.Sealed == nil || c.options.FreshKey {
		if secrets, err = keys.NewSecrets(st.engine, p.Rings, c.options.rig.shrink); err != nil {
			return e, err
		}
		if e.Secrets = secrets; p.Schema.Sealed != nil { // only the table's own ring keeps its secret
			secrets[p.Big.LogN] = st.secrets[p.Big.LogN]
		}
	}
	making, _ := p.Keys.Cost()
	var message []byte
	if message, e.Digest, err = secrets.Generate(ctx, st.engine, p.Keys, threadsOr(c.options.Threads), c.progress(making/(making+p.Seconds))); err != nil {
		return e, err
	}
	c.keyBytes += int64(len(message))
	return e, c.patiently(ctx, func() error { return c.server.putKeys(ctx, message) })
}

// send has the server answer a query.
func (c *call) send(ctx context.Context, st *state, query []byte) (answer reply, err error) {
	progress := c.progress(1)
	if c.url != "" && c.report != nil {
		defer guessProgress(st.plan.Seconds, progress)()
	}
	err = c.patiently(ctx, func() (err error) {
		answer, err = c.server.answer(ctx, query, answerSize(st.plan, answerHeader{})+maxAnswerHeader, progress)
		return err
	})
	return answer, err
}

// exchange runs the protocol under keys that the server holds.
func (c *call) exchange(ctx context.Context, st *state, keySet string) (*Result, error) {
	p := st.plan
	query, digest, err := st.query(keySet)
	if err != nil {
		return nil, err
	}
	prepared := time.Since(c.start)
	answer, err := c.send(ctx, st, query)
	if err != nil {
		return nil, err
	}
	arrived := time.Now()
	c.progress(1)(2) // past the end, whatever the rounding
	header, packets, err := readAnswer(p, digest, answer.message)
	if err != nil {
		return nil, err
	}
	fetched, matches, err := st.recover(packets)
	if err != nil {
		return nil, err
	}
	rows, err := st.Apply(fetched, p.Schema.TwoSided)
	if err != nil {
		return nil, err
	}
	result := &Result{Columns: st.Names, Rows: make([][]any, len(rows))}
	for i, row := range rows {
		result.Rows[i] = cellsOf(row)
	}
	result.Stats = Stats{
		Rows: p.Schema.Rows, Matches: matches, Prepare: prepared, Answer: answer.took, Recover: time.Since(arrived),
		QueryBytes: int64(len(query)), AnswerBytes: int64(len(answer.message)), KeyBytes: c.keyBytes,
		Ring: p.Big.N(), LogQP: p.Big.LogQP(), Kernel: header.Kernel, Engine: header.Engine,
	}
	return result, nil
}

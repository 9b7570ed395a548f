package pdq

import (
	"context"
	"encoding/json"
	"errors"
	"sync"
	"time"

	"github.com/gopdq/gopdq/internal/bind"
	"github.com/gopdq/gopdq/internal/engines"
	"github.com/gopdq/gopdq/internal/fault"
	"github.com/gopdq/gopdq/internal/keys"
	"github.com/gopdq/gopdq/internal/plan"
	"github.com/gopdq/gopdq/internal/schema"
	"github.com/gopdq/gopdq/internal/shape"
	"github.com/gopdq/gopdq/internal/vault"
)

// ClientOptions configure a [Client]. The zero value is ready for use.
type ClientOptions struct {
	// Key is the owner's key of an encrypted table.
	Key *Key
	// Threads is how many cores make keys. The default is all.
	Threads int

	rig rig
}

// Client asks one server. It is safe for concurrent use.
type Client struct {
	options ClientOptions
	server  transport
	held    sync.Map
}

// Local returns a client of a server in this process. The two exchange the same
// bytes as over a network.
func Local(s *Server, o ClientOptions) *Client { return &Client{options: o, server: local{s}} }

// maxAttempts bounds how often a query is sent again because the server's table
// or keys changed under it. Nothing that was decrypted ever causes that.
const maxAttempts = 4

// Query runs a query. If more rows match than it allows, the error is a
// [*TooManyRowsError].
func (c *Client) Query(ctx context.Context, q Query) (*Result, error) {
	call := &call{Client: c, start: time.Now(), report: q.Progress}
	for attempt := 1; ; attempt++ {
		st, err := c.prepare(ctx, q)
		var result *Result
		if err == nil {
			result, err = call.run(ctx, st)
		}
		if attempt == maxAttempts || !errors.Is(err, fault.ErrStale) && !errors.Is(err, fault.ErrUnknownKeys) {
			return result, err
		}
	}
}

// fetch returns a table's public schema, checked, and its digest.
func (c *Client) fetch(ctx context.Context, table string) (*schema.Schema, string, error) {
	published, err := c.server.schema(ctx, table)
	if err != nil {
		return nil, "", err
	}
	t := &schema.Schema{}
	if json.Unmarshal(published, t) != nil || t.Name != table {
		return nil, "", fault.New(ErrDamaged, "the server's schema of %q is not one", table)
	}
	return t, schema.DigestOfBytes(published), t.Validate(false)
}

// prepare binds and plans a query. The client derives all parameters itself, and
// checks their security whatever the server says.
func (c *Client) prepare(ctx context.Context, q Query) (*state, error) {
	if q.MaxRows < 0 || q.MaxRows > shape.MaxRows {
		return nil, fault.New(ErrQuery, "--max-rows %d is outside 1 to %d", q.MaxRows, shape.MaxRows)
	}
	args, err := arguments(q.Args)
	if err != nil {
		return nil, err
	}
	statement, err := bind.Parse(q.SQL, args)
	if err != nil {
		return nil, err
	}
	names, err := c.server.tables(ctx)
	if err != nil {
		return nil, err
	}
	name, err := statement.Table(names)
	if err != nil {
		return nil, err
	}
	st := &state{}
	t, digest, err := c.fetch(ctx, name)
	if st.published = digest; err == nil && t.Sealed != nil {
		t, st.secrets, err = vault.Reveal(c.options.Key.inner(), t)
	}
	if err != nil {
		return nil, err
	}
	if st.Query, err = statement.Bind(t, q.MaxRows); err != nil {
		return nil, err
	}
	if st.engine, err = engines.Find(t.Engine); err != nil {
		return nil, err
	}
	st.plan, err = plan.Choose(t, &st.Shape, c.options.rig.shrink)
	return st, err
}

// call is one Query, through all its attempts.
type call struct {
	*Client
	start    time.Time
	keyBytes int64

	mu     sync.Mutex
	done   float64
	report func(done float64)
}

// progress returns the listener of a stage that is this share of the work.
func (c *call) progress(weight float64) func(share float64) {
	return func(share float64) {
		if c.report != nil {
			c.mu.Lock()
			defer c.mu.Unlock()
			c.done = min(1, c.done+weight*share)
			c.report(c.done)
		}
	}
}

type heldKeys struct {
	secrets keys.Secrets
	digest  string
}

func (c *call) run(ctx context.Context, st *state) (*Result, error) {
	p := st.plan
	making, _ := p.Keys.Cost()
	id := p.Keys.Digest()
	if p.Schema.Sealed != nil {
		id += string(p.Schema.Salt)
	}
	stored, _ := c.held.Load(id)
	held, ok := stored.(heldKeys)
	if !ok {
		var err error
		if held.secrets = st.secrets; held.secrets == nil {
			if held.secrets, err = keys.NewSecrets(st.engine, p.Rings, c.options.rig.shrink); err != nil {
				return nil, err
			}
		}
		var message []byte
		message, held.digest, err = held.secrets.Generate(ctx, st.engine, p.Keys, threadsOr(c.options.Threads), c.progress(making/(making+p.Seconds)))
		if err != nil {
			return nil, err
		}
		if err := c.server.putKeys(ctx, message); err != nil {
			return nil, err
		}
		c.keyBytes += int64(len(message))
		c.held.Store(id, held)
	}
	st.secrets = held.secrets
	result, err := c.exchange(ctx, st, held.digest)
	if errors.Is(err, fault.ErrUnknownKeys) {
		c.held.Delete(id)
	}
	return result, err
}

// exchange runs the protocol under keys that the server holds.
func (c *call) exchange(ctx context.Context, st *state, keySet string) (*Result, error) {
	p := st.plan
	query, digest, err := st.query(keySet)
	if err != nil {
		return nil, err
	}
	prepared := time.Since(c.start)
	answer, err := c.server.answer(ctx, query, answerSize(p, answerHeader{})+maxAnswerHeader, c.progress(1-c.done))
	if err != nil {
		return nil, err
	}
	arrived := time.Now()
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

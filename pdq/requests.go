package pdq

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/server/admit"
	"github.com/gopdq/gopdq/internal/server/cache"
)

func newPool(o *ServerOptions, plaintexts *cache.Cache) *admit.Pool[*keys.Set] {
	limits := admit.Limits{
		Bytes:   math.MaxInt64 / 2,
		Running: cmp.Or(o.MaxRunning, max(2, runtime.GOMAXPROCS(0)/o.Threads)),
		Waiting: cmp.Or(o.MaxWaiting, 64), KeySets: cmp.Or(o.MaxKeySets, 256),
		Grace: 15 * time.Second, Patience: 30 * time.Second,
	}
	spare := func(int64) {}
	if o.Memory >= 0 {
		limits.Bytes, spare = cmp.Or(o.Memory, admit.DefaultMemory())/4*3, plaintexts.Resize
	}
	return admit.NewPool(limits, spare, func(set *keys.Set) {
		if set.Spec.Engine == "helib" { // its memory is not Go's, and only a collection frees it
			go runtime.GC()
		}
	})
}

// request is a frame on its way in. Each step claims memory before it takes any.
type request struct {
	*admit.Ticket[*keys.Set]
	in          *bufio.Reader
	headerBytes int64
}

// handle admits a request, as far as its header.
func (s *Server) handle(ctx context.Context, in io.Reader, work func(*request) error) (err error) {
	r := &request{in: bufio.NewReader(in)}
	r.headerBytes = admit.HeaderBytes(r.in)
	if r.Ticket, err = s.pool.Enter(); err != nil {
		return err
	}
	defer r.Leave()
	if err := r.Hold(ctx, r.headerBytes); err != nil {
		return err
	}
	return work(r)
}

// putKeys reads and holds a key set.
func (s *Server) putKeys(ctx context.Context, in io.Reader) error {
	return s.handle(ctx, in, func(r *request) error {
		var held, loading int64
		set, err := keys.Read(r.in, s.options.rig.shrink, func(spec *keys.Spec) (he.Engine, error) {
			tables := *s.tables.Load()
			at := slices.IndexFunc(tables, func(t *offer) bool { return t.schema.Engine == spec.Engine })
			if at < 0 {
				return nil, fault.New(fault.ErrStale, "the keys are for an engine that no table here uses")
			}
			held, loading = admit.KeyBytes(spec)
			return tables[at].engine, r.Upload(ctx, loading)
		})
		if err == nil {
			r.Keep(set.Digest, set, held)
		}
		return err
	})
}

// check judges a query's header alone, so that a client makes no keys in vain.
func (s *Server) check(ctx context.Context, in io.Reader) error {
	return s.handle(ctx, in, func(r *request) error {
		header, body, err := s.readHeader(ctx, r)
		if err != nil {
			return err
		}
		if _, err := body.Close(); err != nil {
			return err
		}
		_, err = s.judge(header)
		return err
	})
}

// readHeader reads a query's header, and claims the memory to plan it.
func (s *Server) readHeader(ctx context.Context, r *request) (*queryHeader, *wire.Reader, error) {
	header := &queryHeader{}
	body, err := wire.NewReader(r.in, wire.Query, header)
	if err != nil {
		return nil, nil, err
	}
	t, err := s.tableOf(header)
	if err != nil {
		return nil, nil, err
	}
	r.Pin(header.Keys)
	planning, err := admit.PlanningBytes(t.schema, &header.Shape)
	if err != nil {
		return nil, nil, err
	}
	return header, body, r.Hold(ctx, r.headerBytes+planning)
}

// reply is an answer's bytes, and the time that the server took to plan and
// compute it, without reading the query or waiting for its turn.
type reply struct {
	message []byte
	took    time.Duration
}

// answer reads a query and sends its answer. progress hears of each share of the work.
func (s *Server) answer(ctx context.Context, in io.Reader, progress func(share float64), send func(reply)) error {
	return s.handle(ctx, in, func(r *request) error {
		header, body, err := s.readHeader(ctx, r)
		if err != nil {
			return err
		}
		start := time.Now()
		j, err := s.accept(header)
		if err != nil {
			return err
		} else if !r.Pin(header.Keys) {
			return fault.ErrUnknownKeys
		}
		planning, waiting := time.Since(start), r.headerBytes+admit.QueryBytes(j.plan)
		if err := r.Hold(ctx, waiting); err != nil {
			return err
		}
		query, digest, err := readQuery(j.plan, body)
		if err != nil {
			return err
		}
		if err := r.Run(ctx, waiting+j.plan.Bytes); err != nil {
			return err
		}
		start, j.done = time.Now(), func(seconds float64) { progress(seconds / j.plan.Seconds) }
		packets, err := j.answer(ctx, query)
		if err != nil {
			return err
		}
		message, err := writeAnswer(j.plan, answerHeader{header.Engine, j.table.engine.Kernel(), digest}, packets)
		if err != nil {
			return err
		}
		took := planning + time.Since(start)
		if err := r.Hold(ctx, int64(len(message))); err != nil { // a slow reader keeps no turn
			return err
		}
		send(reply{message, took})
		return nil
	})
}

func readQuery(p *plan.Plan, body *wire.Reader) (query []he.Seeded, digest string, err error) {
	query = make([]he.Seeded, p.Program.Queries())
	for i := range query {
		if query[i], err = body.Seeded(p.Big.N(), queryPrimes(p)); err != nil {
			return nil, "", err
		}
	}
	digest, err = body.Close()
	return query, digest, err
}

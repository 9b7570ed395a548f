package server

import (
	"cmp"
	"context"
	"io"
	"strings"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/view"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/server/handler"
)

// servedView is a view of a Served table.
type servedView struct {
	*view.View
	// scope names it among those of all tables, and starts with its table's digest.
	scope string
	// published is the JSON of its outline, and digest the SHA-256 of that.
	published []byte
	digest    string
	gzipped   func() []byte
}

func (v *servedView) bytes() int64 { return v.Bytes(nil) + 3*int64(len(v.published)) }

// outline reads a query without ciphertexts, and returns its view.
func (s *Server) outline(ctx context.Context, in io.Reader) (v *servedView, err error) {
	err = s.handleQuery(ctx, in, func(r *request, header *api.QueryHeader, body *wire.Reader) error {
		if _, err := body.Close(); err != nil {
			return err
		}
		t, err := s.tableOf(header)
		if err != nil {
			return err
		}
		if header.Shape.View == nil {
			return fault.New(fault.ErrDamaged, "the request names no view")
		}
		v, err = s.view(ctx, t, header.Shape.View, func(bytes int64) error { return r.Run(ctx, r.headerBytes+bytes) })
		return err
	})
	return v, err
}

// view builds a view unless it is at hand. The same is built each time, so a query need
// not come to the server that gave its outline.
func (s *Server) view(ctx context.Context, t *Served, asked *shape.View, claim circuit.Claim) (*servedView, error) {
	scope := t.Digest + schema.DigestOf(asked)
	if v, ok := s.views.get(scope); ok {
		return v, nil
	}
	compiled, err := asked.Compile(t.Schema)
	if err != nil {
		return nil, err
	}
	job := view.Job{Schema: t.Schema, Table: t.readable, View: asked, Compiled: compiled}
	seconds, bytes := t.viewCost(job)
	if err := s.limits().Check(seconds, bytes); err != nil {
		return nil, err
	}
	if claim != nil {
		if err := claim(bytes); err != nil {
			return nil, err
		}
	}
	if view.Secret(t.Schema, compiled.All()...) { // its outline tells about as much as a count does
		if err := s.Charge(ctx, 1); err != nil {
			return nil, err
		}
	}
	if s.options.limited() {
		var stop func()
		ctx, stop = context.WithTimeoutCause(ctx, s.options.MaxWork, fault.New(fault.ErrTooCostly,
			"the query's expressions take longer than the %s that the server allows\nhint: simplify them, or have its --max-work raised", s.options.MaxWork))
		defer stop()
	}
	v := &servedView{scope: scope}
	if v.View, v.published, err = t.buildView(ctx, job); err != nil {
		return nil, cmp.Or(context.Cause(ctx), err)
	}
	v.digest, v.gzipped = schema.DigestOfBytes(v.published), sync.OnceValue(func() []byte { return handler.Gzip(v.published) })
	s.views.add(v, s.Pool.Bytes()/viewShare)
	return v, nil
}

// The views that were last used are kept, up to maxViews and a share of the pool's bytes.
// That share comes out of what the pool leaves for garbage.
const maxViews, viewShare = 64, 12

type viewCache struct {
	mu     sync.Mutex
	recent *simplelru.LRU[string, *servedView]
	bytes  int64
}

func newViewCache() *viewCache {
	c := &viewCache{}
	c.recent, _ = simplelru.NewLRU(maxViews, func(_ string, v *servedView) { c.bytes -= v.bytes() }) // fails only for a size below 1
	return c
}

func (c *viewCache) get(scope string) (*servedView, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.recent.Get(scope)
}

func (c *viewCache) add(v *servedView, budget int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if v.bytes() > budget || c.recent.Contains(v.scope) {
		return
	}
	c.recent.Add(v.scope, v)
	for c.bytes += v.bytes(); c.bytes > budget; {
		c.recent.RemoveOldest()
	}
}

// forget drops the views of a table, which hold on to its columns.
func (c *viewCache) forget(t *Served) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, scope := range c.recent.Keys() {
		if strings.HasPrefix(scope, t.Digest) {
			c.recent.Remove(scope)
		}
	}
}

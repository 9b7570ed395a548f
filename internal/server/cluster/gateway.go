package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/singleflight"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/server"
)

// Gateway keeps a server, which holds no rows, in step with what is published.
type Gateway struct {
	*Cluster
	server  *server.Server
	metrics *metrics
	rolls   singleflight.Group
	limits  KeyLimits

	switching sync.Mutex
	opened    map[version]opened // switching guards it
	current   atomic.Pointer[[]version]
}

type opened struct {
	table *server.Served
	lease *nats.Subscription
}

// KeyLimits bound the key sets in JetStream. As many Bytes again are for uploads under way.
type KeyLimits struct {
	Bytes  int64
	Expiry time.Duration
}

// Serve makes a server, which has had no request yet, a gateway until ctx ends.
func (c *Cluster) Serve(ctx context.Context, s *server.Server, limits KeyLimits) error {
	g := &Gateway{Cluster: c, server: s, limits: limits, opened: map[version]opened{}}
	g.current.Store(new([]version))
	g.metrics = newMetrics(g)
	shared, err := g.stores(ctx)
	if err != nil {
		return err
	}
	shared.Identity, shared.Fresh, shared.Health, shared.Metrics = "cluster", g.refresh, g.health, g.metrics.collectors()
	s.Share(shared)
	if err := g.refresh(ctx); err != nil {
		return err
	}
	go func() {
		for sleep(ctx, tick) {
			_ = g.refresh(ctx) // the next request reports it
		}
	}()
	return nil
}

// stores makes those that the gateways share, where they are missing.
func (g *Gateway) stores(ctx context.Context) (server.Shared, error) {
	keys, pieces := g.keyStore(g.limits.Bytes), pieceStore{objects{g.js, "PDQ_PIECES", api.ErrUnknownPieces}, g.limits.Bytes}
	if err := cmp.Or(keys.create(ctx, keys.limit, g.limits.Expiry), pieces.create(ctx, pieces.limit, pieceTime)); err != nil {
		message, _ := fault.Split(err.Error())
		return server.Shared{}, fmt.Errorf("NATS cannot keep clients' keys: %s\nhint: JetStream needs room for twice --key-store", message)
	}
	quotas, err := g.bucket(ctx, "PDQ_QUOTAS")
	return server.Shared{Keys: keys, Pieces: pieces, Ledger: ledger{quotas}}, err
}

// refresh runs before each request, so no gateway begins a query on a version once
// another has shown its successor.
func (g *Gateway) refresh(ctx context.Context) error {
	s, err := g.readState(ctx)
	if err != nil || slices.Equal(s.Current, *g.current.Load()) {
		return err
	}
	g.switching.Lock()
	defer g.switching.Unlock()
	ctx = context.WithoutCancel(ctx) // others wait for it too
	if s, err = g.readState(ctx); err != nil {
		return err
	}
	if g.conn.Stats().Reconnects > 0 { // this may be the first publication since NATS lost its store
		if _, err := g.stores(ctx); err != nil {
			g.logger.Error("uploads may fail", "error", err)
		}
	}
	tables := make([]*server.Served, len(s.Current))
	for i, v := range s.Current {
		if tables[i], err = g.open(ctx, v); err != nil {
			return err
		}
	}
	g.server.Offer(ctx, tables)
	g.current.Store(&s.Current)
	for v, o := range g.opened {
		if !slices.Contains(s.Current, v) {
			delete(g.opened, v)
			go g.release(ctx, o)
		}
	}
	return nil
}

func (g *Gateway) open(ctx context.Context, v version) (*server.Served, error) {
	if o, ok := g.opened[v]; ok {
		return o.table, nil
	}
	lease, err := g.use(v)
	if err != nil {
		return nil, err
	}
	t, err := server.OpenGateway(ctx, g.shelf(v), func(ctx context.Context, index int, task server.Task) ([]byte, error) {
		return g.ask(ctx, v, index, task)
	})
	if err != nil {
		_ = lease.Unsubscribe() // it ends with the connection in any case
		if errors.Is(err, api.ErrUnavailable) || errors.Is(err, fault.ErrStale) {
			return nil, err
		}
		return nil, fault.New(api.ErrUnavailable, "the server cannot open %s: %v", v.Table, err)
	}
	g.opened[v] = opened{t, lease}
	g.logger.Info("serving a version", "table", v.Table, "version", v.ID, "shards", v.Shards)
	return t, nil
}

// release lets go of an old version once the requests under way have ended.
func (g *Gateway) release(ctx context.Context, o opened) {
	_ = g.server.Pool.Drain(ctx) // ctx never ends
	_ = o.lease.Unsubscribe()    // as above
	g.sweep(ctx)
}

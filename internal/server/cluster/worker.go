package cluster

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/server"
)

// Worker holds one shard of every table, and answers for it.
type Worker struct {
	*Cluster
	server *server.Server
	index  int
	tasks  atomic.Int64

	// mu guards the maps against all but Run, which alone writes them.
	mu     sync.Mutex
	held   map[version]*held
	failed map[version]error
}

// held is a shard of one version.
type held struct {
	table *server.Served
	sub   *nats.Subscription
	// use is shared by its tasks, and locked for good when it is dropped.
	use sync.RWMutex
}

// NewWorker returns the worker of the shard with that index, within the server's limits.
func (c *Cluster) NewWorker(s *server.Server, index int) *Worker {
	s.Share(server.Shared{Keys: c.keyStore(0)})
	return &Worker{Cluster: c, server: s, index: index, held: map[version]*held{}, failed: map[version]error{}}
}

// Run works until ctx ends, and then finishes what it has begun. It calls loaded each
// time that it has come to hold its shard of all the current tables.
func (w *Worker) Run(ctx context.Context, loaded func()) error {
	if _, err := w.conn.Subscribe(rollSubject(w.index), w.answerRoll); err != nil {
		return err
	}
	defer func() { w.drop(context.WithoutCancel(ctx), slices.Collect(maps.Keys(w.held))) }()
	var told []version
	waiting := sync.OnceFunc(func() { w.logger.Info("waiting for a table to be published") })
	for retry := time.Now(); ctx.Err() == nil; sleep(ctx, tick) {
		s, err := w.readState(ctx)
		if err != nil {
			continue // the connection's own log has it
		}
		again := time.Now().After(retry)
		if again {
			retry = time.Now().Add(forgetTime)
		}
		w.follow(ctx, s, again)
		own := w.own(s.Current)
		missing := slices.IndexFunc(own, func(v version) bool { return w.held[v] == nil })
		switch starting := told == nil; {
		case starting && len(s.Current) == 0:
			waiting()
		case starting && len(own) == 0 && s.Next == nil:
			return fault.Usage("there is no shard %d, since the tables have %d\nhint: give --shard from 1 to that, or publish with more --shards", w.index+1, shards(s.Current))
		case starting && missing >= 0 && w.failed[own[missing]] != nil:
			return w.failed[own[missing]]
		case len(own) > 0 && missing < 0 && !slices.Equal(own, told):
			told = own
			_ = w.conn.FlushTimeout(requestTime) // so that NATS knows of its subscriptions
			loaded()
		}
	}
	return nil
}

// own returns the versions that have this shard.
func (w *Worker) own(versions []version) []version {
	return slices.DeleteFunc(slices.Clone(versions), func(v version) bool { return v.Shards <= w.index })
}

// follow drops the versions that nobody needs, and loads those that are wanted. One
// that has failed is tried only if again says so.
func (w *Worker) follow(ctx context.Context, s state, again bool) {
	wanted := w.own(s.Current)
	if s.Stored {
		wanted = append(wanted, w.own(s.Next)...)
	}
	old := slices.DeleteFunc(slices.Collect(maps.Keys(w.held)), func(v version) bool { return slices.Contains(wanted, v) || w.used(ctx, v.ID) })
	w.drop(ctx, old)
	if len(old) > 0 || again { // after a gateway or a publisher that was killed
		w.sweep(ctx)
	}
	for _, v := range wanted {
		if w.held[v] != nil || w.failed[v] != nil && !again {
			continue
		}
		h, err := w.load(ctx, v)
		w.mu.Lock()
		delete(w.failed, v)
		if err == nil {
			w.held[v] = h
		} else if ctx.Err() == nil && !errors.Is(err, api.ErrUnavailable) && !errors.Is(err, fault.ErrStale) {
			w.failed[v] = fmt.Errorf("shard %d of %s: %w", w.index+1, v.Table, err)
		}
		w.mu.Unlock()
		if err != nil && ctx.Err() == nil {
			w.logger.Error("loading failed", "table", v.Table, "error", err)
		}
	}
}

func (w *Worker) load(ctx context.Context, v version) (*held, error) {
	start := time.Now()
	t, err := w.server.OpenShard(ctx, w.shelf(v), w.index)
	if err != nil {
		return nil, err
	}
	w.server.Offer(ctx, append(slices.Clone(w.server.Tables()), t))
	h := &held{table: t}
	h.sub, err = w.conn.QueueSubscribe(workSubject(v, w.index), "workers", func(m *nats.Msg) { w.take(h, m) })
	w.logger.Info("loaded", "table", v.Table, "version", v.ID, "took", time.Since(start).Round(time.Millisecond))
	return h, err
}

// drop takes no more tasks for the versions, waits for those that it has, and frees them.
func (w *Worker) drop(ctx context.Context, versions []version) {
	var all []*held
	w.mu.Lock()
	for _, v := range versions {
		all = append(all, w.held[v])
		delete(w.held, v)
	}
	w.mu.Unlock()
	for _, h := range all {
		_ = h.sub.Drain() // it ends with the connection in any case
	}
	for i, h := range all {
		h.use.Lock()
		w.server.Offer(ctx, slices.DeleteFunc(slices.Clone(w.server.Tables()), func(t *server.Served) bool { return t == h.table }))
		_ = h.table.Close() // it was only read
		w.logger.Info("dropped", "table", versions[i].Table, "version", versions[i].ID)
	}
}

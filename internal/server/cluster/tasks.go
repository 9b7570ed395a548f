package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/server"
)

func workSubject(v version, index int) string { return fmt.Sprint("pdq.work.", v.ID, ".", index+1) }

// call is the request to a shard's queue group. The reply is the inbox of the partial
// answer's offer, or empty from a worker that declines.
type call struct {
	// Query is the inbox of its offer.
	Query   string   `json:"query"`
	Seed    [32]byte `json:"seed"`
	Outline bool     `json:"outline,omitempty"`
	// IfIdle lets a busy worker decline, since NATS picks one at random.
	IfIdle bool `json:"if_idle,omitempty"`
}

const (
	// idleCalls look for an idle worker.
	idleCalls = 6
	// maxWorkers bounds those that take up one task, in case it is what kills them.
	maxWorkers = 3
)

// ask has a task done by a worker of one shard, and by another if that one fails.
func (g *Gateway) ask(ctx context.Context, v version, index int, task server.Task) (partial []byte, err error) {
	start := time.Now()
	defer func() { g.metrics.observe(index, time.Since(start), err) }()
	for range maxWorkers {
		partial, err = g.askOne(ctx, workSubject(v, index), task)
		if !errors.Is(err, errGone) && !errors.Is(err, fault.ErrBusy) {
			break
		}
		g.metrics.retried(index)
	}
	shard := fmt.Sprintf("shard %d of the %d of %s", index+1, v.Shards, v.Table)
	if errors.Is(err, fault.ErrTooCostly) { // by limits that are not the gateway's
		return nil, fmt.Errorf("a worker for %s refuses: %w", shard, err)
	} else if !errors.Is(err, errGone) && !errors.Is(err, errNobody) {
		return partial, err
	}
	s, unread := g.readState(ctx)
	switch {
	case unread != nil:
		return nil, unread
	case !slices.Contains(s.Current, v):
		return nil, fault.New(fault.ErrStale, "%s has been published again", v.Table)
	case errors.Is(err, errGone):
		g.logger.Error("workers fail at a task", "table", v.Table, "shard", index+1)
		return nil, fault.New(api.ErrUnavailable, "the work on %s broke off %d times\nhint: the logs of its workers may have the cause", shard, maxWorkers)
	}
	g.logger.Error("no worker answers", "table", v.Table, "shard", index+1)
	return nil, fault.New(api.ErrUnavailable, "no worker answers for %s, and a result without it would be wrong\n"+
		"hint: ask again once the server's operator has started one, with: pdq worker --shard %d", shard, index+1)
}

func (g *Gateway) askOne(ctx context.Context, subject string, task server.Task) (partial []byte, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	request := call{Seed: task.Seed, Outline: task.Outline}
	if request.Query, err = g.offer(ctx, func(context.Context) ([]byte, error) { return task.Query, nil }, func() {}); err != nil {
		return nil, err
	}
	taken, declined := make(chan string, 1), make(chan struct{}, 1)
	first := true // a subscription handles one reply at a time
	replies, err := g.conn.Subscribe(g.conn.NewInbox(), func(m *nats.Msg) {
		switch {
		case len(m.Data) == 0:
			select {
			case declined <- struct{}{}:
			default:
			}
		case first:
			first = false
			taken <- string(m.Data)
		default:
			g.stop(string(m.Data))
		}
	})
	if err != nil {
		return nil, err
	}
	defer func() { _ = replies.Unsubscribe() }() // it ends with the connection in any case

	// NATS goes on picking a worker whose machine has gone, for minutes. So no call waits
	// for the one before it, and the first worker to take up any of them gets the task.
	for calls := range int(patience / pause) {
		request.IfIdle = calls < idleCalls
		encoded, _ := json.Marshal(request)                          // plain data, which cannot fail
		_ = g.conn.PublishRequest(subject, replies.Subject, encoded) // the next call follows
		var sooner <-chan struct{}
		if request.IfIdle {
			sooner = declined
		}
		select {
		case inbox := <-taken:
			return g.pull(ctx, inbox)
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-sooner:
		case <-time.After(pause):
		}
	}
	return nil, errNobody
}

var errNobody = errors.New("no worker takes up the task")

// take is a worker's end of ask. The work begins only when its result is asked for, so
// a call that the gateway has given up on costs nothing.
func (w *Worker) take(h *held, m *nats.Msg) {
	var request call
	if json.Unmarshal(m.Data, &request) != nil || request.IfIdle && w.tasks.Load() > 0 || !h.use.TryRLock() {
		_ = m.Respond(nil) // the gateway calls again in any case
		return
	}
	w.tasks.Add(1)
	ended := func() {
		w.tasks.Add(-1)
		h.use.RUnlock()
	}
	inbox, err := w.offer(context.Background(), func(ctx context.Context) ([]byte, error) { return w.work(ctx, h.table, request) }, ended)
	if err != nil {
		ended()
	}
	_ = m.Respond([]byte(inbox)) // as above
}

// work logs as a server does: nothing that a client wrote.
func (w *Worker) work(ctx context.Context, t *server.Served, request call) (partial []byte, err error) {
	defer func(start time.Time) {
		if r := recover(); r != nil {
			err = fmt.Errorf("panic: %v", r)
		}
		attrs := []any{"table", t.Schema.Name, "out", len(partial), "took", time.Since(start).Round(time.Millisecond)}
		if refusal := api.RefusalOf(err); err == nil {
			w.logger.Info("task", append(attrs, "outcome", "ok")...)
		} else if refusal.Kind != nil {
			w.logger.Info("task", append(attrs, "outcome", refusal.Code)...)
		} else {
			w.logger.Error("task", append(attrs, "outcome", refusal.Code, "error", err)...)
		}
	}(time.Now())
	query, err := w.pull(ctx, request.Query)
	if err != nil {
		return nil, err
	}
	return w.server.Work(ctx, t, server.Task{Query: query, Seed: request.Seed, Outline: request.Outline})
}

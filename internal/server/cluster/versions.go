package cluster

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gopdq/gopdq/internal/base/fault"
)

// version is one publication of one table.
type version struct {
	Table  string `json:"table"`
	ID     string `json:"id"`
	Shards int    `json:"shards"`
}

// state is the value that says what is served.
type state struct {
	Current []version `json:"current"`
	// Next is being published. Once it is Stored, workers load it.
	Next   []version `json:"next,omitempty"`
	Stored bool      `json:"stored,omitempty"`
}

const (
	stateKey     = "tables"
	streamPrefix = "PDQ_TABLE_"
)

func (c *Cluster) readState(ctx context.Context) (state, error) {
	s, _, err := read[state](ctx, c.state, stateKey)
	return s, err
}

// shards returns the most that any of the versions has.
func shards(versions []version) (most int) {
	for _, v := range versions {
		most = max(most, v.Shards)
	}
	return most
}

func (c *Cluster) shelf(v version) objects {
	return objects{c.js, streamPrefix + v.ID, fault.New(fault.ErrStale, "NATS does not have all of %s\nhint: unless it has just been replaced, publish it again", v.Table)}
}

func usedSubject(id string) string { return "pdq.used." + id }

// use keeps a version, in NATS and in the workers, until the subscription ends.
func (c *Cluster) use(v version) (*nats.Subscription, error) {
	return c.conn.Subscribe(usedSubject(v.ID), func(m *nats.Msg) { _ = m.Respond(nil) })
}

// used reports whether anyone may be using a version.
func (c *Cluster) used(ctx context.Context, id string) bool {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	_, err := c.conn.RequestWithContext(ctx, usedSubject(id), nil)
	return !errors.Is(err, nats.ErrNoResponders)
}

// sweep deletes the versions that are neither served nor used, and reports whether
// it had to leave an old one. Whoever comes next tries again.
func (c *Cluster) sweep(ctx context.Context) (left bool) {
	// The list comes first. A stream is made only after the state names it.
	var ids []string
	listing, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	names := c.js.StreamNames(listing)
	for name := range names.Name() {
		if id, ok := strings.CutPrefix(name, streamPrefix); ok {
			ids = append(ids, id)
		}
	}
	var named, abandoned []version
	abandon := func(s *state) error {
		named, abandoned = slices.Concat(s.Current, s.Next), nil
		if s.Next == nil || c.used(ctx, s.Next[0].ID) {
			return errKeep
		}
		named, abandoned, s.Next, s.Stored = s.Current, s.Next, nil, false // its publisher has gone, or will fail
		return nil
	}
	err := update(ctx, c.state, stateKey, abandon)
	if _, refused := errors.AsType[*jetstream.APIError](err); refused { // they may have left no room even for the state
		for _, v := range abandoned {
			_ = c.js.DeleteStream(ctx, streamPrefix+v.ID) // the update tells
		}
		err = update(ctx, c.state, stateKey, abandon)
	}
	if err != nil || names.Err() != nil {
		return true
	}
	for _, id := range ids {
		if slices.ContainsFunc(named, func(v version) bool { return v.ID == id }) {
			continue
		}
		if c.used(ctx, id) {
			left = true
		} else if err := c.js.DeleteStream(ctx, streamPrefix+id); err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
			left = true
		}
	}
	return left
}

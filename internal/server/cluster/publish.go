package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/server"
)

// Publish stores tables in that many shards each, and lets them all take the place of
// those of the same names at one moment. After an error nothing has changed, unless
// NATS went away at that very moment.
func (c *Cluster) Publish(ctx context.Context, tables []*server.Served, shards int) error {
	next := make([]version, len(tables))
	for i, t := range tables {
		next[i] = version{Table: t.Schema.Name, ID: rand.Text(), Shards: shards}
	}
	c.sweep(ctx)
	lease, err := c.use(next[0])
	if err != nil {
		return err
	}
	defer c.clearAway(context.WithoutCancel(ctx))
	defer func() { _ = lease.Unsubscribe() }() // it ends with the connection in any case

	err = update(ctx, c.state, stateKey, func(s *state) error {
		if s.Next != nil && s.Next[0] != next[0] && c.used(ctx, s.Next[0].ID) {
			return fmt.Errorf("%s is being published by another process\nhint: wait until that has ended", s.Next[0].Table)
		}
		s.Next, s.Stored = next, false
		return nil
	})
	if err != nil {
		return err
	}
	for i, t := range tables {
		shelf := c.shelf(next[i])
		if err := shelf.create(ctx, 0, 0); err != nil {
			return notStored(t, err)
		}
		if err := t.Store(ctx, shelf, shards); err != nil {
			return notStored(t, err)
		}
	}
	if err := c.advance(ctx, next, func(s *state) { s.Stored = true }); err != nil {
		return err
	}
	if err := c.awaitWorkers(ctx, next); err != nil {
		return err
	}
	for i, v := range next { // a sweep may have taken them for abandoned
		if _, err := server.OpenGateway(ctx, c.shelf(v), nil); err != nil {
			return notStored(tables[i], err)
		}
	}
	return c.advance(ctx, next, func(s *state) {
		for _, v := range next {
			if at := find(s.Current, v.Table); at >= 0 {
				s.Current[at] = v
			} else {
				s.Current = append(s.Current, v)
			}
		}
		s.Next, s.Stored = nil, false
	})
}

func notStored(t *server.Served, cause error) error {
	message, _ := fault.Split(cause.Error())
	return fmt.Errorf("%s was not stored, and what was served stays: %s\nhint: check that NATS is up and has room for it, and publish again", t.Schema.Name, message)
}

func find(versions []version, name string) int {
	return slices.IndexFunc(versions, func(v version) bool { return table.Fold(v.Table) == table.Fold(name) })
}

// advance takes a publication a step on, unless it has been swept away.
func (c *Cluster) advance(ctx context.Context, next []version, step func(*state)) error {
	return update(ctx, c.state, stateKey, func(s *state) error {
		switch {
		case slices.Contains(s.Current, next[0]):
			return errKeep
		case !slices.Equal(s.Next, next):
			return errors.New("the connection to NATS broke, and what was served stays\nhint: publish again")
		}
		step(s)
		return nil
	})
}

// awaitWorkers returns when each shard that has workers has one that holds the versions.
func (c *Cluster) awaitWorkers(ctx context.Context, next []version) error {
	var without []int
	for index := range shards(next) {
		for start, told := time.Now(), false; ; sleep(ctx, 2*pause) {
			status, cause := c.roll(ctx, index, next)
			if status == failing {
				return fmt.Errorf("what was served stays, since a worker of shard %d cannot load the new version: %s", index+1, cause)
			}
			if status == absent {
				without = append(without, index+1)
			}
			if status != loading {
				break
			}
			if !told && time.Since(start) > patience {
				c.logger.Info("waiting for a worker to load its shard", "shard", index+1)
				told = true
			}
		}
	}
	if without != nil && ctx.Err() == nil {
		c.logger.Warn("queries fail until each shard has a worker", "without", without)
	}
	return ctx.Err()
}

// clearAway removes what is left over. It gives idle gateways the time to let go of
// it, and leaves to them what queries still use.
func (c *Cluster) clearAway(ctx context.Context) {
	for deadline := time.Now().Add(2 * tick); c.sweep(ctx) && time.Now().Before(deadline); {
		sleep(ctx, 2*pause)
	}
}

// Remove stops serving the tables with these names, all or none.
func (c *Cluster) Remove(ctx context.Context, names []string) error {
	defer c.clearAway(ctx)
	return update(ctx, c.state, stateKey, func(s *state) error {
		for _, name := range names {
			at := find(s.Current, name)
			if at < 0 {
				return fault.Usage("no table named %s is published\nhint: a table is named after its file, without the extension", name)
			}
			s.Current = slices.Delete(s.Current, at, at+1)
		}
		return nil
	})
}

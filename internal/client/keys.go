package client

import (
	"bytes"
	"context"

	"github.com/gopdq/gopdq/internal/client/keystore"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// keys returns a key set that the server should hold, with its secrets.
func (c *call) keys(ctx context.Context, r *Round) (keystore.Entry, error) {
	t := r.Table
	if c.options.FreshKey {
		return c.upload(ctx, r, func() (secrets.Secrets, error) { return t.NewSecrets(r.Keys.Rings) })
	}
	if t.Own == nil {
		return c.store.Get(ctx, keystore.Name(c.url, r.Keys.Digest(), nil), c.lost, func() (keystore.Entry, error) {
			return c.upload(ctx, r, func() (secrets.Secrets, error) { return t.NewSecrets(r.Keys.Rings) })
		})
	}
	// An encrypted table's secrets stay in its box, and out of the store.
	held, err := c.store.Get(ctx, keystore.Name(c.url, r.Keys.Digest(), t.Schema.Salt), c.lost, func() (keystore.Entry, error) {
		e, err := c.upload(ctx, r, func() (secrets.Secrets, error) { return t.Own, nil })
		return keystore.Entry{Digest: e.Digest}, err
	})
	held.Secrets = t.Own
	return held, err
}

// NewSecrets draws the secrets of a key set. An encrypted table's ring keeps its own.
func (t *Table) NewSecrets(rings keys.Rings) (secrets.Secrets, error) {
	drawn, err := secrets.New(t.Engine, rings)
	if err == nil && t.Own != nil {
		drawn[rings.Big.LogN] = t.Own[rings.Big.LogN]
	}
	return drawn, err
}

// upload makes and sends keys, once the server has said that it would take the query.
func (c *call) upload(ctx context.Context, r *Round, draw func() (secrets.Secrets, error)) (keystore.Entry, error) {
	var header bytes.Buffer
	if _, err := wire.NewWriter(&header, wire.Query, r.Header).Close(); err != nil {
		return keystore.Entry{}, err
	}
	if err := c.patiently(ctx, func() error { return c.server.Check(ctx, header.Bytes()) }); err != nil {
		return keystore.Entry{}, err
	}
	own, err := draw()
	if err != nil {
		return keystore.Entry{}, err
	}
	making, _ := r.Keys.Cost()
	set, digest, err := own.Generate(ctx, r.Table.Engine, r.Keys, c.options.Threads, c.progress.stage(making/(making+r.Seconds)))
	if err != nil {
		return keystore.Entry{}, err
	}
	c.stats.KeyBytes += int64(len(set))
	return keystore.Entry{Secrets: own, Digest: digest}, c.patiently(ctx, func() error { return c.server.PutKeys(ctx, set) })
}

package client

import (
	"context"

	"github.com/gopdq/gopdq/internal/client/keystore"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/protocol/keys"
)

// keyName names a key set, in the store and in the server.
type keyName struct{ entry, digest string }

func (c *call) entryName(r *Round) string {
	if r.Table.Own == nil {
		return keystore.Name(c.url, r.Keys.Digest(), nil)
	}
	return keystore.Name(c.url, r.Keys.Digest(), r.Table.Schema.Salt)
}

// keys returns a key set that the server should hold, with its secrets.
func (c *call) keys(ctx context.Context, r *Round) (keystore.Entry, error) {
	if c.options.FreshKey {
		return c.upload(ctx, r)
	}
	if r.Table.Own == nil {
		return c.store.Get(ctx, c.entryName(r), c.lost, func() (keystore.Entry, error) { return c.upload(ctx, r) })
	}
	return c.sealedKeys(ctx, r)
}

// sealedKeys is keys for an encrypted table. Its own secret stays in its box. The
// small rings' lead to it through the switching keys, so they are stored sealed.
func (c *call) sealedKeys(ctx context.Context, r *Round) (keystore.Entry, error) {
	t, big := r.Table, r.Keys.Big.LogN
	held, err := c.store.Get(ctx, c.entryName(r), c.lost, func() (keystore.Entry, error) {
		e, err := c.upload(ctx, r)
		if err != nil {
			return keystore.Entry{}, err
		}
		delete(e.Secrets, big)
		sealed, err := ownerkey.SealSecrets(c.options.Key, t.Schema.Salt, e.Digest, e.Secrets)
		return keystore.Entry{Digest: e.Digest, Sealed: sealed}, err
	})
	if err != nil || held.Sealed == nil { // a set without secrets of its own is under those of the box
		held.Secrets = t.Own
		return held, err
	}
	if held.Secrets, err = ownerkey.OpenSecrets(c.options.Key, t.Schema.Salt, held.Digest, held.Sealed); err != nil {
		c.store.Discard(c.entryName(r), held.Digest)
		return keystore.Entry{}, err
	}
	held.Secrets[big] = t.Own[big]
	return held, nil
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
func (c *call) upload(ctx context.Context, r *Round) (keystore.Entry, error) {
	header, err := r.Header.Bare()
	if err != nil {
		return keystore.Entry{}, err
	}
	if err := c.patiently(ctx, func() error { return c.server.Check(ctx, header) }); err != nil {
		return keystore.Entry{}, err
	}
	own, err := r.Table.NewSecrets(r.Keys.Rings)
	if err != nil {
		return keystore.Entry{}, err
	}
	making, _ := r.Keys.Cost()
	set, digest, err := own.Generate(ctx, r.Table.Engine, r.Keys, c.options.Threads, c.progress.stage(making/(making+r.Seconds+c.later)))
	if err != nil {
		return keystore.Entry{}, err
	}
	c.stats.KeyBytes += int64(len(set))
	return keystore.Entry{Secrets: own, Digest: digest}, c.patiently(ctx, func() error { return c.server.PutKeys(ctx, set) })
}

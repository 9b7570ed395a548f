package cluster

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/server/access"
)

// bucket returns a key-value store, which it makes unless an operator has.
func (c *Cluster) bucket(ctx context.Context, name string) (kv jetstream.KeyValue, err error) {
	err = patiently(ctx, func(ctx context.Context) (err error) {
		kv, err = c.js.KeyValue(ctx, name)
		if errors.Is(err, jetstream.ErrBucketNotFound) {
			kv, err = c.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: name})
		}
		return err
	})
	return kv, err
}

// read returns the JSON under a key, or the zero T at revision 0.
func read[T any](ctx context.Context, kv jetstream.KeyValue, key string) (value T, revision uint64, err error) {
	err = patiently(ctx, func(ctx context.Context) error {
		entry, err := kv.Get(ctx, key)
		if errors.Is(err, jetstream.ErrKeyNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		revision = entry.Revision()
		return json.Unmarshal(entry.Value(), &value)
	})
	return value, revision, err
}

// errKeep is what a change returns to leave the value as it is.
var errKeep = errors.New("nothing to change")

// update changes the value under a key, with no other change in between. If a reply
// is lost, change may see its own result.
func update[T any](ctx context.Context, kv jetstream.KeyValue, key string, change func(*T) error) error {
	for {
		value, revision, err := read[T](ctx, kv, key)
		if err != nil {
			return err
		}
		if err := change(&value); errors.Is(err, errKeep) {
			return nil
		} else if err != nil {
			return err
		}
		encoded, _ := json.Marshal(value) // plain data, which cannot fail
		err = patiently(ctx, func(ctx context.Context) (err error) {
			if revision == 0 {
				_, err = kv.Create(ctx, key, encoded)
			} else {
				_, err = kv.Update(ctx, key, encoded, revision)
			}
			return err
		})
		if !errors.Is(err, jetstream.ErrKeyExists) && !errors.Is(err, jetstream.ErrKeyRevisionMismatch) {
			return err
		}
	}
}

// ledger is the access.Ledger of all gateways.
type ledger struct{ kv jetstream.KeyValue }

func (l ledger) Update(ctx context.Context, name string, change func([]access.Spending) []access.Spending) error {
	return update(ctx, l.kv, schema.DigestOf(name), func(spent *[]access.Spending) error {
		*spent = change(*spent)
		if *spent == nil {
			return errKeep
		}
		return nil
	})
}

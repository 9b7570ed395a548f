package server

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/server/keyset"
)

// KeyStore keeps key sets for a while, for servers that share their clients.
type KeyStore interface {
	Put(ctx context.Context, digest string, frame []byte) error
	// Open takes any string that a client sent. Reading fails with fault.ErrUnknownKeys
	// unless the whole set is there.
	Open(ctx context.Context, digest string) io.Reader
}

// PutKeys reads and holds a key set.
func (s *Server) PutKeys(ctx context.Context, in io.Reader) error {
	return s.handle(ctx, in, func(r *request) error {
		var frame bytes.Buffer
		in, store := io.Reader(r.in), s.options.Keys
		if store != nil {
			in = io.TeeReader(in, &frame)
		}
		set, held, err := s.readKeys(in, func(spec *keys.Spec, loading int64) error {
			if store == nil {
				return r.Upload(ctx, loading)
			}
			err := r.Upload(ctx, loading+spec.Size())
			if err == nil {
				frame.Grow(int(spec.Size()))
			}
			return err
		})
		if err == nil && store != nil {
			err = store.Put(ctx, set.Digest, frame.Bytes())
		}
		if err == nil {
			r.Keep(set.Digest, set, held)
		}
		return err
	})
}

// readKeys returns a key set and its memory. claim hears what loading it takes.
func (s *Server) readKeys(in io.Reader, claim func(spec *keys.Spec, loading int64) error) (set *keyset.Set, held int64, err error) {
	set, err = keyset.Read(in, func(spec *keys.Spec) (he.Engine, error) {
		tables := *s.tables.Load()
		at := slices.IndexFunc(tables, func(t *Served) bool { return t.Schema.Engine == spec.Engine })
		if at < 0 {
			return nil, fault.New(fault.ErrStale, "the keys are for an engine that no table here uses")
		}
		var loading int64
		held, loading = spec.Memory()
		return tables[at].Engine, claim(spec, loading)
	})
	return set, held, err
}

// pinKeys keeps a key set until the request ends, and reports whether there is one. It
// looks in the store for one that was sent to another server.
func (s *Server) pinKeys(ctx context.Context, r *request, digest string) (bool, error) {
	if pinned := r.Pin(digest); pinned || s.options.Keys == nil {
		return pinned, nil
	}
	set, held, err := s.readKeys(s.options.Keys.Open(ctx, digest), func(_ *keys.Spec, loading int64) error {
		return r.Upload(ctx, r.headerBytes+loading)
	})
	if errors.Is(err, fault.ErrUnknownKeys) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	r.Keep(set.Digest, set, held)
	return r.Pin(digest), nil
}

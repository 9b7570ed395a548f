package server

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"math/bits"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/rounded"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/server/keyset"
	"github.com/gopdq/gopdq/internal/server/shard"
)

// Task is what a gateway asks of each shard.
type Task struct {
	// Query is the frame of one.
	Query []byte
	// Seed is that of scan.Job.Partial.
	Seed [32]byte
	// Outline asks only for that of the query's view.
	Outline bool
}

// Workers has a task done by a worker of the shard with that index, and returns what
// Server.Work did there.
type Workers func(ctx context.Context, shardIndex int, task Task) ([]byte, error)

// partialHeader ties a partial answer to one version, shard and task.
type partialHeader struct {
	Version string `json:"version"`
	Shard   int    `json:"shard"`
	Task    string `json:"task"`
}

func (t *Served) partialHeader(shardIndex int, query string, seed [32]byte) partialHeader {
	return partialHeader{t.version, shardIndex, schema.DigestOfBytes(append(seed[:], query...))}
}

// divide makes a job that of a worker or a gateway, if the table is theirs. A gateway
// holds the largest share to its limit on work.
func (t *Served) divide(header *api.QueryHeader, j *Job) {
	switch {
	case t.workers != nil:
		shares := make([]share, t.shard.Count)
		j.seconds, j.running = 0, 0
		for i := range shares {
			shares[i] = j.divided.share(shard.Shard{Index: i, Count: len(shares)})
			j.seconds, j.running = max(j.seconds, shares[i].seconds), j.running+2*shares[i].memory()
		}
		j.running += j.Exchange.QuerySize(*header)
		j.answer = func(ctx context.Context, set *keyset.Set, query []he.Seeded, _ func(float64)) ([]rounded.Ciphertext, error) {
			frame, digest, err := j.Exchange.WriteQuery(*header, query)
			if err != nil {
				return nil, err
			}
			partials := make([][]he.Ciphertext, len(shares))
			defer func() { he.Free(slices.Concat(partials...)...) }()
			if err := t.gather(ctx, Task{Query: frame}, digest, shares, partials); err != nil {
				return nil, err
			}
			return j.divided.finish(ctx, set, slices.DeleteFunc(slices.Clone(partials), func(cts []he.Ciphertext) bool { return len(cts) == 0 }))
		}
	case t.shelf != nil:
		own := j.divided.share(t.shard)
		j.seconds, j.running = own.seconds, own.bytes+own.memory()
	}
}

// gather fills in one partial answer for each shard, or fails. It asks even those whose
// share is empty, so that what has to be up does not depend on the query.
func (t *Served) gather(ctx context.Context, task Task, query string, shares []share, partials [][]he.Ciphertext) error {
	rand.Read(task.Seed[:])
	group, ctx := errgroup.WithContext(ctx)
	for i, h := range shares {
		group.Go(func() error {
			frame, err := t.workers(ctx, i, task)
			if err != nil {
				return err
			}
			if partials[i], err = readPartial(t.Engine, frame, t.partialHeader(i, query, task.Seed), h); err != nil {
				return fault.New(api.ErrUnavailable, "shard %d of %s gave a reply that is refused: %v\nhint: run one release of pdq on all machines", i+1, t.Schema.Name, err)
			}
			return nil
		})
	}
	return group.Wait()
}

// Work returns the partial answer of a table that OpenShard returned.
func (s *Server) Work(ctx context.Context, t *Served, task Task) ([]byte, error) {
	var out bytes.Buffer
	err := s.handleQuery(ctx, bytes.NewReader(task.Query), func(r *request, header *api.QueryHeader, body *wire.Reader) error {
		if header.Schema != t.Digest {
			return fault.New(fault.ErrStale, "the query was made for another version of %s", t.Schema.Name)
		}
		if task.Outline {
			v, err := s.view(ctx, t, header.Shape.View, func(bytes int64) error { return r.Run(ctx, r.headerBytes+bytes) })
			if err == nil {
				out.Write(v.published)
			}
			return err
		}
		j, set, err := s.accept(ctx, r, t, header)
		if err != nil {
			return err
		}
		if err := r.Run(ctx, r.headerBytes+j.waiting+j.running); err != nil {
			return err
		}
		query, digest, err := j.Exchange.ReadQuery(body)
		if err != nil {
			return err
		}
		w := wire.NewWriter(&out, wire.Partial, t.partialHeader(t.shard.Index, digest, task.Seed))
		if own := j.divided.share(t.shard); own.count > 0 {
			ring, err := t.Engine.NewRing(own.ring)
			if err != nil {
				return err
			}
			if err := j.divided.partial(ctx, set, query, task.Seed, func(ct he.Ciphertext) error { return writeSaved(w, ring, ct) }); err != nil {
				return err
			}
		}
		_, err = w.Close()
		return err
	})
	return out.Bytes(), err
}

func writeSaved(w *wire.Writer, ring he.Ring, ct he.Ciphertext) error {
	saved, err := ring.Save(ct)
	for _, half := range saved {
		for i, row := range half {
			w.Numbers(row, bits.Len64(ring.Params().Q[i]))
		}
	}
	return err
}

// readPartial may return some ciphertexts with an error.
func readPartial(engine he.Engine, frame []byte, want partialHeader, h share) (cts []he.Ciphertext, err error) {
	var header partialHeader
	r, err := wire.NewReader(bytes.NewReader(frame), wire.Partial, &header)
	if err != nil {
		return nil, err
	}
	if header != want {
		return nil, errors.New("it is for another version, shard or query")
	}
	ring, err := engine.NewRing(h.ring)
	if err != nil {
		return nil, err
	}
	for range h.count {
		var saved he.Saved
		for i := range 2 * (h.level + 1) {
			row, err := r.Numbers(h.ring.N(), bits.Len64(h.ring.Q[i%(h.level+1)]))
			if err != nil {
				return cts, err
			}
			saved[i/(h.level+1)] = append(saved[i/(h.level+1)], row)
		}
		ct, err := ring.Restore(saved)
		if err != nil {
			return cts, err
		}
		cts = append(cts, ct)
	}
	_, err = r.Close()
	return cts, err
}

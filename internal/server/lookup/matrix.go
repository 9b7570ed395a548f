package lookup

import (
	"context"
	"sync"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/shard"
)

// Matrix is the pages of an index in one layout, as plaintexts.
type Matrix struct {
	Stripe
	pages   []byte // the stripe's bytes of each bundle
	ring    he.Ring
	encoder *cache.Encoder
	view    cache.View
	// bundles has, by place and then lane, the bundle that stands there plus one, or 0.
	bundles func() []int32
	staging sync.Pool
}

// NewMatrix arranges what a shard's Stripe has of the pages, and takes their plaintexts
// from the view where it can.
func NewMatrix(engine he.Engine, pages []byte, p *pir.Placement, s shard.Shard, view cache.View) (*Matrix, error) {
	ring, err := engine.NewRing(pir.Ring())
	if err != nil {
		return nil, err
	}
	m := &Matrix{Stripe: StripeOf(p.Layout, s), pages: pages, ring: ring, view: view}
	m.staging.New = func() any { return &staging{slots: ring.Params().N()} }
	m.bundles = sync.OnceValue(func() []int32 {
		bundles := make([]int32, p.Depth()*p.Lanes)
		for bundle := range p.Bundles() {
			for nth := range p.Copies() {
				lane, place := p.Of(bundle, nth)
				bundles[place*p.Lanes+lane] = int32(bundle + 1)
			}
		}
		return bundles
	})
	m.encoder, err = cache.NewEncoder(ring)
	return m, err
}

// tile is the plaintexts that one query ciphertext's steps meet on their way to the
// outputs from to to.
type tile struct{ query, from, to int }

// tilePlaintexts bounds a tile, so that one that is made on the way is still in the
// processor's cache when it is used.
const tilePlaintexts = 256

// tiles cuts up the outputs from to to.
func (m *Matrix) tiles(from, to int) (all []tile) {
	for query := range m.Queries() {
		width := max(1, tilePlaintexts/m.Babies(query))
		for at := from; at < to; at += width {
			all = append(all, tile{query, at, min(to, at+width)})
		}
	}
	return all
}

// plaintexts returns those of a tile, by output and then step.
func (m *Matrix) plaintexts(t tile) (all []he.Plaintext, release func(), err error) {
	count := (t.to - t.from) * m.Babies(t.query)
	return cache.Get(m.view, t, int64(count)*m.encoder.Bytes(0), func() ([]he.Plaintext, error) {
		s := m.staging.Get().(*staging)
		defer m.staging.Put(s)
		s.gather(m, t)
		s.transpose(m, t)
		all := make([]he.Plaintext, count)
		for i := range all {
			var err error
			all[i], err = m.encoder.Encode(0, func(slots he.SlotVector) {
				for slot, word := range s.row(i) {
					slots[slot] = uint64(word)
				}
			})
			if err != nil {
				he.Free(all...)
				return nil, err
			}
		}
		return all, nil
	})
}

// Prepare makes every plaintext, for the cache to keep. done hears of each share.
func (m *Matrix) Prepare(ctx context.Context, threads int, done func(share float64)) error {
	return m.eachChain(ctx, threads, func(from, to int) error {
		for _, t := range m.tiles(from, to) {
			_, release, err := m.plaintexts(t)
			if err != nil {
				return err
			}
			release()
		}
		done(float64(to-from) / float64(m.Outputs()))
		return nil
	})
}

// eachChain cuts the outputs into chains, the jobs of one thread. A full one is
// as long as a rotation with a key of its own, by which chains are joined.
func (m *Matrix) eachChain(ctx context.Context, threads int, job func(from, to int) error) error {
	length := pir.LeastStep()
	return par.For(ctx, threads, integer.CeilDiv(m.to-m.from, length), func(i int) error {
		return job(m.from+i*length, min(m.to, m.from+(i+1)*length))
	})
}

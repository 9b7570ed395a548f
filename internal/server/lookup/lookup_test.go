package lookup_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/client/selection"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cleartext"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/he/noise"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/protocol/rounded"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/keyset"
	"github.com/gopdq/gopdq/internal/server/lookup"
	"github.com/gopdq/gopdq/internal/server/shard"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// parties are a client and a server of random pages.
type parties struct {
	engine he.Engine
	secret he.Secret
	keys   he.Evaluator
	size   pir.Size
	pages  []byte
	cache  *cache.Cache
}

func eachEngine(t *testing.T, test func(*testing.T, he.Engine)) {
	for _, name := range []string{"lattigo", "helib"} {
		if engine, err := engines.Find(name); err == nil {
			t.Run(name, func(t *testing.T) { test(t, engine) })
		}
	}
}

func newParties(t testing.TB, engine he.Engine, size pir.Size) *parties {
	spec := pir.Keys(engine.Name())
	own, err := secrets.New(engine, spec.Rings)
	require.NoError(t, err)
	message, _, err := own.Generate(t.Context(), engine, spec, 2, func(float64) {})
	require.NoError(t, err)
	set, err := keyset.Read(bytes.NewReader(message), func(*keys.Spec) (he.Engine, error) { return engine, nil })
	require.NoError(t, err)
	p := &parties{engine: engine, keys: set.Match, size: size, pages: make([]byte, size.Bytes()), cache: cache.New(0)}
	_, _ = rand.NewChaCha8([32]byte{}).Read(p.pages) // it cannot fail
	p.secret, err = own.In(engine, spec.Big)
	require.NoError(t, err)
	return p
}

func (p *parties) query(t testing.TB, s *selection.Selection) (query []he.Seeded) {
	messages, err := s.Messages()
	require.NoError(t, err)
	for _, m := range messages {
		ct, err := p.secret.Encrypt(m, 0)
		require.NoError(t, err)
		query = append(query, ct)
	}
	return query
}

func (p *parties) answer(t testing.TB, s *selection.Selection, query []he.Seeded, threads int) []rounded.Ciphertext {
	matrix, err := lookup.NewMatrix(p.engine, p.pages, s.Placement, shard.Shard{}, p.cache.View(""))
	require.NoError(t, err)
	answer, err := (&lookup.Job{Matrix: matrix, Keys: p.keys, Threads: threads, Done: func(float64) {}}).Answer(t.Context(), query)
	require.NoError(t, err)
	return answer
}

// fetch checks that the wanted pages come back, and returns the answer.
func (p *parties) fetch(t testing.TB, l pir.Layout, wanted []int) []rounded.Ciphertext {
	require.NoError(t, l.Validate(), "%+v", l)
	s := selection.New(l.Place([]byte("salt")), wanted)
	answer := p.answer(t, s, p.query(t, s), 2)
	page, err := s.Pages(p.secret, answer)
	require.NoError(t, err, "%+v", l)
	for _, i := range wanted {
		require.True(t, bytes.Equal(p.pages[i*l.PageBytes:][:l.PageBytes], page(i)), "page %d of %+v", i, l)
	}
	return answer
}

func TestEveryGridFetchesItsPages(t *testing.T) {
	tiny.Rings(t)
	eachEngine(t, func(t *testing.T, engine he.Engine) {
		p, random := newParties(t, engine, pir.Size{Pages: 83, PageBytes: 30}), rand.New(rand.NewPCG(1, 2))
		tried := 0
		for _, lanes := range []int{2, 4, 8, 32} {
			for steps := range 25 {
				grid := pir.Grid{Lanes: lanes, Bundle: 1 + random.IntN(4), Baby: 1 << (steps / 5), Giant: 1 << (steps % 5)}
				if l := (pir.Layout{Size: p.size, Choice: pir.Choice{Grid: grid, Selectors: 3}}); l.Validate() == nil {
					p.fetch(t, l, []int{0, 1 + random.IntN(81), 82})
					tried++
				}
			}
		}
		assert.Greater(t, tried, 25)
	})
}

func TestChosenLayoutsMeetTheirDemand(t *testing.T) {
	tiny.Rings(t)
	p, random := newParties(t, cleartext.Engine{}, pir.Size{Pages: 3000, PageBytes: 30}), rand.New(rand.NewPCG(3, 4))
	for range 30 {
		d := pir.Demand{Windows: 1 + random.IntN(6), Width: 1 + random.IntN(9)}
		d.Total = d.Windows * d.Width
		var wanted []int
		for range d.Windows {
			first := random.IntN(p.size.Pages - d.Width + 1)
			for i := range d.Width {
				wanted = append(wanted, first+i)
			}
		}
		slices.Sort(wanted)
		l, _, ok := pir.Choose(p.size, d)
		require.True(t, ok, "%+v", d)
		p.fetch(t, l, wanted)
	}
}

func TestTooManyPagesAreAnErrorAfterTheSameQuery(t *testing.T) {
	tiny.Rings(t)
	p := newParties(t, cleartext.Engine{}, pir.Size{Pages: 50, PageBytes: 30})
	l := pir.Layout{Size: p.size, Choice: pir.Choice{Grid: pir.Grid{Lanes: 2, Bundle: 1, Baby: 1, Giant: 8}, Selectors: 1}}
	s := selection.New(l.Place(nil), []int{0, 2})
	query := p.query(t, s)
	assert.Len(t, query, l.Queries())
	_, err := s.Pages(p.secret, p.answer(t, s, query, 1))
	require.ErrorIs(t, err, selection.ErrCrowded)
}

func TestNoiseIsAsModelledAtFullSize(t *testing.T) {
	eachEngine(t, func(t *testing.T, engine he.Engine) {
		p := newParties(t, engine, pir.Size{Pages: 1 << 15, PageBytes: pir.PageUnit})
		l := pir.Layout{Size: p.size, Choice: pir.Choice{Grid: pir.Grid{Lanes: 2, Bundle: 8, Baby: 64, Giant: 32}, Selectors: 1}}
		noisy, err := pir.Form().Noise(p.secret, p.fetch(t, l, []int{7, 8})[0])
		require.NoError(t, err)
		var square float64
		for _, x := range noisy {
			square += float64(x) * float64(x) / float64(len(noisy))
		}
		load := 2 * noise.Tail * math.Sqrt(square) / float64(pir.Ring().Q[0])
		assert.InDelta(t, 0.95, load/l.Load(), 0.09) // one sample of it strays by about 0.015
	})
}

func BenchmarkAnswer(b *testing.B) {
	engine, err := engines.Find("lattigo")
	require.NoError(b, err)
	p := newParties(b, engine, pir.Size{Pages: 1<<17 + 40, PageBytes: pir.PageUnit})
	for _, pages := range []int{1, 2, 16, 1032} {
		b.Run(fmt.Sprint(pages), func(b *testing.B) {
			l, prepared, _ := pir.Choose(p.size, pir.Demand{Windows: pages, Width: 1, Total: pages})
			p.cache = cache.New(0)
			if prepared {
				p.cache.Resize(l.MatrixBytes())
			}
			s := selection.New(l.Place(nil), []int{5})
			query := p.query(b, s)
			p.answer(b, s, query, 1)
			for b.Loop() {
				p.answer(b, s, query, runtime.GOMAXPROCS(0))
			}
			b.Logf("%+v: %d bytes, estimated at %.3f s", l.Choice, l.Traffic(), l.Seconds(prepared))
		})
	}
}

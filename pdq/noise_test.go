package pdq

import (
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he/noise"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/evaluate"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// checkNoise compares the model with the noise of every sampled ciphertext of
// Match, and with that of the answer before it is rounded.
func checkNoise(t *testing.T, s setting, sql string, every int) {
	p := newParties(t, s, Query{SQL: sql, MaxRows: 64})
	closest := p.closestToModel(t, every)
	l := p.Plan.Comp
	l.Bits = 56
	coeffs := p.noise(t, p.answer(t))

	// In a tiny ring a single ciphertext's noise strays further from its mean.
	stray := 0.0
	if l.Final.N() < 1<<12 {
		stray = 1
	}
	assert.Greater(t, closest, -stray, "Match is noisier than its model: %s", sql)
	assert.Less(t, closest, 2.0, "the model of Match is nowhere close: %s", sql)
	rounding := math.Ldexp(float64(l.Final.Q[0])*float64(l.Final.T), -l.C0Bits()-1)
	for _, x := range coeffs {
		require.LessOrEqual(t, math.Abs(float64(x)), 6*p.Plan.Noise.Final+rounding, sql)
	}
	assert.LessOrEqual(t, noise.Tail*p.Plan.Noise.Final+rounding, float64(l.Final.Q[0])/4)
}

// closestToModel runs Match, and returns the fewest bits by which the model is
// above the noise of a sampled node.
func (p *parties) closestToModel(t *testing.T, every int) float64 {
	ring, err := p.Table.Engine.NewRing(p.Plan.Big)
	require.NoError(t, err)
	in := evaluate.Inputs{Evaluator: p.job.Keys.Match, Blocks: p.Plan.Comp.Blocks(), Threads: 2}
	in.Feature, err = p.job.Table.Features(p.Plan, ring, cache.View{})
	require.NoError(t, err)
	for _, seeded := range p.sent {
		ct, err := ring.Load(seeded)
		require.NoError(t, err)
		in.Queries = append(in.Queries, ct)
	}
	model, secret := p.Plan.Program.Noise(), p.secret(t, p.Plan.Big)
	var mu sync.Mutex
	closest := math.Inf(1)
	in.Done = func(w circuit.Wire, result evaluate.Value, _ float64) {
		if result.Ct != nil && (len(model)-1-w)%every == 0 {
			_, measured, err := secret.Decrypt(result.Ct)
			if err != nil {
				t.Error(err) // on another goroutine, which must not end the test
				return
			}
			mu.Lock()
			defer mu.Unlock()
			closest = min(closest, math.Log2(model[w])-measured)
		}
	}
	_, err = evaluate.Run(t.Context(), p.Plan.Program, in)
	require.NoError(t, err)
	return closest
}

func TestNoiseModelBoundsMeasuredNoise(t *testing.T) {
	tiny.Rings(t)
	table := newTable(t, sqltest.Columns, sqltest.New(1, 300).Rows)
	eachSetting(t, func(t *testing.T, open func(*Table) setting) {
		client := open(table)
		for _, sql := range []string{
			"SELECT * WHERE name = 'ab' AND small = 3",
			"SELECT note WHERE wide < 5 OR price NOT BETWEEN 1 AND 2",
			"SELECT sum(price), count(name) WHERE kind NOT IN ('a', 'b', 'ab')",
			"SELECT id WHERE name LIKE 'ab%'",
		} {
			checkNoise(t, client, sql, 1)
		}
	})
}

func TestNoiseModelAtFullSize(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	table := numbered(t, 20000, func(int) any { return random.Int32() })
	for _, engine := range realEngines() {
		t.Run(engine, func(t *testing.T) {
			t.Parallel()
			checkNoise(t, localClient(t, ServerOptions{Engine: engine}, table, nil), "SELECT * WHERE key = 5", 7)
		})
	}
}

func TestExhaustedNoiseIsAnError(t *testing.T) {
	tiny.Rings(t)
	table := numbered(t, 100, func(row int) any { return row % 10 })
	for _, engine := range realEngines() {
		for _, sql := range []string{"SELECT id WHERE key = 3", "SELECT count(*) WHERE key = 3"} {
			p := newParties(t, clientIn(t, twoSidedMode, ServerOptions{Engine: engine}, table), Query{SQL: sql})
			_, matches, err := p.recover(p.answer(t))
			require.NoError(t, err)
			require.Equal(t, 10, matches)

			p.Plan.Noise.FloodBits += 12
			_, _, err = p.recover(p.answer(t))
			require.ErrorIs(t, err, ErrDamaged, "noise exhausted at the end")

			p.Plan.Noise.FloodBits -= 12
			p.sent[0].Rows[0][0] ^= 1
			_, _, err = p.recover(p.answer(t))
			require.ErrorIs(t, err, ErrDamaged, "noise exhausted at the start")
		}
	}
}

// A change that stays within the bound on noise is left to the spare sums.
func TestOneWrongCoefficientIsAnError(t *testing.T) {
	tiny.Rings(t)
	table := numbered(t, 100, func(row int) any { return row % 10 })
	for sql, m := range map[string]mode{
		"SELECT * WHERE key = 3": plainMode, "SELECT id WHERE key = 3": twoSidedMode, "SELECT sum(id) WHERE key = 3": plainMode,
	} {
		p := newParties(t, clientIn(t, m, ServerOptions{}, table), Query{SQL: sql, MaxRows: 10})
		packets, l := p.answer(t), p.Plan.Comp
		step := (uint64(1)<<l.C0Bits() + l.Final.T/2) / l.Final.T
		for _, packet := range packets {
			for i, old := range packet.C0 {
				packet.C0[i] = (old + step) % (1 << l.C0Bits())
				_, _, err := p.recover(packets)
				require.Error(t, err, "%s: coefficient %d", sql, i)
				packet.C0[i] = old
			}
		}
	}
}

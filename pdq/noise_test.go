package pdq

import (
	"errors"
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/noise"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
)

// checkNoise compares the model with the noise of every sampled ciphertext of
// Match, and with that of the answer before it is rounded.
func checkNoise(t *testing.T, client *Client, sql string, every int) {
	p := newParties(t, client, Query{SQL: sql, MaxRows: 64})
	model, secret := p.plan.Program.Noise(), p.secret(t, p.plan.Big)
	var mu sync.Mutex
	var failed error
	closest := math.Inf(1)
	j := p.job()
	j.observe = func(w circuit.Wire, ct he.Ciphertext) {
		if (len(model)-1-w)%every == 0 {
			_, measured, err := secret.Decrypt(ct)
			mu.Lock()
			defer mu.Unlock()
			failed, closest = errors.Join(failed, err), min(closest, math.Log2(model[w])-measured)
		}
	}
	l := p.plan.Comp
	l.Bits = 56
	packets := p.answer(t, j)
	require.NoError(t, failed)
	coeffs, err := l.Decrypt(p.secret(t, l.Final), packets[0])
	require.NoError(t, err)

	// In a tiny ring a single ciphertext's noise strays further from its mean.
	stray := float64(client.options.rig.shrink) / 7
	assert.Greater(t, closest, -stray, "Match is noisier than its model: %s", sql)
	assert.Less(t, closest, 2.0, "the model of Match is nowhere close: %s", sql)
	rounding := math.Ldexp(float64(l.Final.Q[0])*float64(l.Final.T), -l.C0Bits()-1)
	for _, x := range coeffs {
		require.LessOrEqual(t, math.Abs(float64(x)), 6*p.plan.Noise.Final+rounding, sql)
	}
	assert.LessOrEqual(t, noise.Tail*p.plan.Noise.Final+rounding, float64(l.Final.Q[0])/4)
}

func TestNoiseModelBoundsMeasuredNoise(t *testing.T) {
	table := newTable(t, sqltest.Columns, sqltest.New(1, 300).Rows)
	eachSetting(t, func(t *testing.T, open func(*Table) *Client) {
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
	table := numbered(t, 100, func(row int) any { return row % 10 })
	for _, engine := range realEngines() {
		for _, sql := range []string{"SELECT id WHERE key = 3", "SELECT count(*) WHERE key = 3"} {
			p := newParties(t, clientIn(t, twoSidedMode, ServerOptions{Engine: engine, rig: tiny}, table), Query{SQL: sql})
			_, matches, err := p.recover(p.answer(t, p.job()))
			require.NoError(t, err)
			require.Equal(t, 10, matches)

			p.plan.Noise.FloodBits += 12
			_, _, err = p.recover(p.answer(t, p.job()))
			require.ErrorIs(t, err, ErrDamaged, "noise exhausted at the end")

			p.plan.Noise.FloodBits -= 12
			p.sent[0].Rows[0][0] ^= 1
			_, _, err = p.recover(p.answer(t, p.job()))
			require.ErrorIs(t, err, ErrDamaged, "noise exhausted at the start")
		}
	}
}

// A change that stays within the bound on noise is left to the spare sums.
func TestOneWrongCoefficientIsAnError(t *testing.T) {
	table := numbered(t, 100, func(row int) any { return row % 10 })
	for sql, m := range map[string]mode{
		"SELECT * WHERE key = 3": plainMode, "SELECT id WHERE key = 3": twoSidedMode, "SELECT sum(id) WHERE key = 3": plainMode,
	} {
		p := newParties(t, clientIn(t, m, ServerOptions{rig: tiny}, table), Query{SQL: sql, MaxRows: 10})
		packets, l := p.answer(t, p.job()), p.plan.Comp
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

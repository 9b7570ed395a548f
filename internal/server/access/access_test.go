package access

import (
	"context"
	"errors"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

func TestTokenFiles(t *testing.T) {
	for text, want := range map[string]map[string]string{
		"sesame\r\n":    {Unnamed: "sesame"},
		"#sesame":       {Unnamed: "#sesame"},
		"":              {},
		"# alice one\n": {},
		"# Staff\r\nalice\tone # until May\r\n\n  bob t#o": {"alice": "one", "bob": "t#o"},
	} {
		got, err := ParseTokens(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"secret1\nsecret2", "a secret1\na secret2", "a secret1 secret2", "a secret1\nb secret1", "a secreté"} {
		tokens, err := ParseTokens(text)
		if err == nil {
			err = new(Tokens).Set(tokens)
		}
		require.ErrorIs(t, err, fault.ErrUsage, text)
		assert.NotContains(t, err.Error(), "secret")
	}
}

func FuzzParseTokens(f *testing.F) {
	f.Add("# Staff\nalice one\nbob two # until May")
	f.Fuzz(func(t *testing.T, text string) {
		tokens, _ := ParseTokens(text)
		for name, token := range tokens {
			require.Len(t, strings.Fields(name+" "+token), 2)
		}
	})
}

func TestWithoutTokensLeftNobodyGetsIn(t *testing.T) {
	var tokens Tokens
	assert.False(t, tokens.Required())
	require.NoError(t, tokens.Set(nil))
	assert.True(t, tokens.Required())
	_, ok := tokens.Name("")
	assert.False(t, ok)
}

func TestNoStretchOfThePeriodHoldsMoreThanTheQuota(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ledger, random := &MemoryLedger{}, rand.New(rand.NewPCG(8, 8))
		q, alice := Quota{1000, time.Hour, ledger}, WithCaller(t.Context(), "alice")
		var granted []Spending
		inLast := func(stretch time.Duration) (units int) {
			for _, s := range granted {
				if time.Since(s.At) < stretch {
					units += s.Units
				}
			}
			return units
		}
		refusals := 0
		for range 2000 {
			time.Sleep(time.Duration(random.Int64N(int64(10 * time.Second))))
			units := 1 + random.IntN(2)*random.IntN(2)*random.IntN(20)
			checked, err := q.Check(alice, units), q.Charge(alice, units)
			require.Equal(t, checked, err)
			if refusal, ok := errors.AsType[*api.WaitError](err); ok {
				refusals++
				require.ErrorIs(t, err, fault.ErrBusy)
				require.Greater(t, inLast(time.Hour+15*time.Second)+units, 1000, "it refused too early")
				time.Sleep(refusal.Wait - time.Second)
				require.Error(t, q.Check(alice, units), "the wait is too long")
				time.Sleep(time.Second)
				err = q.Charge(alice, units)
			}
			require.NoError(t, err)
			granted = append(granted, Spending{time.Now(), units})
			require.LessOrEqual(t, inLast(time.Hour), 1000)
			require.LessOrEqual(t, len(ledger.lists["alice"]), 257)
		}
		assert.Greater(t, refusals, 50)
		require.NoError(t, q.Charge(WithCaller(t.Context(), "bob"), 1000))
		require.NoError(t, q.Charge(t.Context(), 5000), "a caller in the server's own process has no quota")
		require.ErrorIs(t, q.Charge(alice, 1001), fault.ErrTooCostly)
	})
}

func TestServersWithOneLedgerShareTheQuota(t *testing.T) {
	ledger := &MemoryLedger{}
	var granted atomic.Int32
	var servers sync.WaitGroup
	for range 8 {
		servers.Go(func() {
			for range 50 {
				if (Quota{100, time.Hour, ledger}).Charge(WithCaller(t.Context(), "alice"), 1) == nil {
					granted.Add(1)
				}
			}
		})
	}
	servers.Wait()
	assert.EqualValues(t, 100, granted.Load())
}

// forgetful is a Ledger whose replies get lost, so that it shows each change its own result.
type forgetful struct{ *MemoryLedger }

func (f forgetful) Update(ctx context.Context, name string, change func([]Spending) []Spending) error {
	return errors.Join(f.MemoryLedger.Update(ctx, name, change), f.MemoryLedger.Update(ctx, name, change))
}

func TestARefundUndoesOneCharge(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ledger, alice := &MemoryLedger{}, WithCaller(t.Context(), "alice")
		q := Quota{10, time.Hour, ledger}
		require.NoError(t, q.Charge(alice, 4))
		time.Sleep(time.Minute)
		start := time.Now()
		require.NoError(t, q.Charge(alice, 3))
		require.NoError(t, q.Charge(alice, 3))
		require.NoError(t, Quota{10, time.Hour, forgetful{ledger}}.Refund(alice, 3, start))
		assert.Equal(t, []Spending{{start.Add(-time.Minute), 4}, {start, 3}}, ledger.lists["alice"])
	})
}

package pdq

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	core "github.com/gopdq/gopdq/internal/client"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/keyset"
	"github.com/gopdq/gopdq/internal/server/scan"
)

func prepare(t testing.TB, client *Client, q Query) (*core.Prepared, error) {
	return (*core.Client)(client).Prepare(t.Context(), core.Query{SQL: q.SQL, Args: q.Args, MaxRows: q.MaxRows, Scan: q.Scan, Top: q.Top})
}

// parties is a query taken apart, so that a test can look between its steps.
type parties struct {
	*core.Prepared
	secrets secrets.Secrets
	job     *scan.Job
	sent    []he.Seeded
}

func newParties(t testing.TB, s setting, q Query) *parties {
	t.Helper()
	prepared, err := prepare(t, s.Client, q)
	require.NoError(t, err)
	p, engine := &parties{Prepared: prepared}, prepared.Table.Engine
	p.secrets, err = p.Table.NewSecrets(p.Plan.Rings)
	require.NoError(t, err)
	message, _, err := p.secrets.Generate(t.Context(), engine, p.Plan.Keys, 2, func(float64) {})
	require.NoError(t, err)
	set, err := keyset.Read(bytes.NewReader(message), func(*keys.Spec) (he.Engine, error) { return engine, nil })
	require.NoError(t, err)
	p.job = &scan.Job{Table: s.served(t).Scan, Plan: p.Plan, Engine: engine, Keys: set, Cache: cache.New(0), Threads: 2, Done: func(float64) {}}
	for _, tables := range p.Round().Messages {
		ct, err := p.secret(t, p.Plan.Big).Encrypt(tables, p.Plan.Program.Top())
		require.NoError(t, err)
		p.sent = append(p.sent, ct)
	}
	return p
}

func (p *parties) secret(t testing.TB, ring he.Params) he.Secret {
	t.Helper()
	secret, err := p.secrets.In(p.Table.Engine, ring)
	require.NoError(t, err)
	return secret
}

func (p *parties) answer(t testing.TB) []packing.Packet {
	t.Helper()
	packets, err := p.job.Answer(t.Context(), p.sent)
	require.NoError(t, err)
	return packets
}

func (p *parties) recover(packets []packing.Packet) ([][]value.Value, int, error) {
	return p.Recover(p.secrets, packets)
}

// noise returns each coefficient of an answer as it decrypts, with its noise.
func (p *parties) noise(t testing.TB, packets []packing.Packet) (all []int64) {
	t.Helper()
	for i, form := range p.Plan.Comp.Packets() {
		coeffs, err := form.Noise(p.secret(t, form.Ring), packets[i])
		require.NoError(t, err)
		all = append(all, coeffs...)
	}
	return all
}

// numbered returns a table of the columns id and key, with a key for each row.
func numbered(t testing.TB, rows int, key func(row int) any) *Table {
	t.Helper()
	cells := make([][]any, rows)
	for row := range cells {
		cells[row] = []any{row, key(row)}
	}
	return newTable(t, []string{"id", "key"}, cells)
}

func ids(result *Result) []int {
	found := []int{}
	for _, row := range result.Rows {
		found = append(found, int(row[0].(int64)))
	}
	return found
}

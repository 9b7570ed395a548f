package pdq

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/comp"
)

// parties is a query taken apart, so that a test can look between its steps.
type parties struct {
	*state
	set   *keys.Set
	table *served
	sent  []he.Seeded
}

func newParties(t testing.TB, client *Client, q Query) *parties {
	t.Helper()
	st, err := client.prepare(t.Context(), q)
	require.NoError(t, err)
	p, shrink := &parties{state: st}, client.options.rig.shrink
	if st.secrets == nil {
		st.secrets, err = keys.NewSecrets(st.engine, st.plan.Rings, shrink)
		require.NoError(t, err)
	}
	message, _, err := st.secrets.Generate(t.Context(), st.engine, st.plan.Keys, 2, func(float64) {})
	require.NoError(t, err)
	p.set, err = keys.Read(bytes.NewReader(message), shrink, func(*keys.Spec) (he.Engine, error) { return st.engine, nil })
	require.NoError(t, err)
	p.table = servedBy(t, client)
	for _, tables := range st.plan.Matcher.Messages(st.Constants) {
		ct, err := p.secret(t, st.plan.Big).Encrypt(tables, st.plan.Program.Top())
		require.NoError(t, err)
		p.sent = append(p.sent, ct)
	}
	return p
}

func servedBy(t testing.TB, client *Client) *served {
	t.Helper()
	table, err := client.server.(local).server.find("t")
	require.NoError(t, err)
	return table
}

func (p *parties) secret(t testing.TB, ring he.Params) he.Secret {
	t.Helper()
	secret, err := p.secrets.In(p.engine, ring)
	require.NoError(t, err)
	return secret
}

func (p *parties) job() *job {
	return &job{table: p.table, plan: p.plan, keys: p.set, cache: cache.New(0), threads: 2, done: func(float64) {}}
}

func (p *parties) answer(t testing.TB, j *job) []comp.Packet {
	t.Helper()
	packets, err := j.answer(t.Context(), p.sent)
	require.NoError(t, err)
	return packets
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

package client

import (
	"errors"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/query/bind"
	"github.com/gopdq/gopdq/internal/server"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// watched returns a client that takes a server in this process for a stranger.
func watched(t *testing.T, rows [][]any) *Client {
	t.Helper()
	source, err := table.FromValues("t", []string{"id", "name"}, rows)
	require.NoError(t, err)
	s, err := server.New(server.Options{Memory: -1})
	require.NoError(t, err)
	require.NoError(t, s.SetTables(t.Context(), server.Clear{Table: source}))
	return New(server.Local{Server: s}, "elsewhere", Options{})
}

func TestTheNextRoundStartsAlikeWhateverWasRead(t *testing.T) {
	client := watched(t, [][]any{{1, "a"}})
	synctest.Test(t, func(t *testing.T) {
		const allowance = time.Second
		for _, c := range []struct {
			work, wait time.Duration
			err        error
		}{
			{0, allowance, nil},
			{allowance - 1, allowance, nil},
			{1, allowance, fault.ErrDamaged},
			{allowance + 1, 2 * allowance, nil},
			{3 * allowance, 4 * allowance, nil},
		} {
			call, start := &call{Client: client}, time.Now()
			call.between(answer{}, allowance, func() error {
				time.Sleep(c.work)
				return c.err
			})
			assert.Equal(t, c.wait, time.Since(start), "%+v", c)
			assert.Equal(t, c.err, call.last(answer{}, func() error { return nil }))
		}
	})
}

func TestKeysThatFailInOneRoundServeTheNext(t *testing.T) {
	tiny.Rings(t)
	client := watched(t, [][]any{{1, "a"}, {2, "b"}})
	p, err := client.Prepare(t.Context(), Query{SQL: "SELECT id WHERE id = 1"})
	require.NoError(t, err)
	keysOf := func(c *call) answer {
		a, err := c.exchange(t.Context(), c.round(p))
		require.NoError(t, err)
		return a
	}
	c := &call{Client: client}
	first := keysOf(c)
	c.between(first, 0, func() error { return fault.ErrDamaged })
	second := keysOf(c)
	assert.Equal(t, first.keys, second.keys, "the server saw the failure")
	require.ErrorIs(t, c.last(second, func() error { return errors.ErrUnsupported }), fault.ErrDamaged)
	c.end()
	assert.NotEqual(t, first.keys, keysOf(&call{Client: client}).keys)
}

// diary lists what a server and a log hear of a call, in order.
type diary struct {
	api.Transport
	events []string
}

func (d *diary) HangUp() { d.events = append(d.events, "hang-up") }

func (d *diary) Write(line []byte) (int, error) {
	d.events = append(d.events, "note")
	return len(line), nil
}

func TestACallHangsUpOnceAndBeforeItsNotes(t *testing.T) {
	tiny.Rings(t)
	d := &diary{Transport: watched(t, [][]any{{1, "a"}}).server}
	client := New(d, "elsewhere", Options{Logger: slog.New(slog.NewTextHandler(d, nil))})
	for _, c := range []struct{ sql, want string }{
		{"SELECT id WHERE name = 'a'", "hang-up"},
		{"SELECT id WHERE name = 'A'", "hang-up note"},
		{"SELECT nothing", "hang-up"},
	} {
		d.events = nil
		_, _ = client.Query(t.Context(), Query{SQL: c.sql})
		assert.Equal(t, c.want, strings.Join(d.events, " "), c.sql)
	}
	d.events = nil
	twoRounds, read := &call{Client: client}, func() error { return nil }
	twoRounds.between(answer{}, 0, read)
	require.NoError(t, twoRounds.last(answer{}, read))
	twoRounds.end()
	assert.Len(t, d.events, 2, "once for each round")
}

// Without the veil the one list takes a tenth of the other's time. The quickest
// of many runs is what a busy machine disturbs least.
func TestTimeToSendDoesNotTellNullsFromValues(t *testing.T) {
	tiny.Rings(t)
	client := watched(t, [][]any{{-1 << 60, "a"}, {1 << 60, "b"}})
	var prepared [2]*Prepared
	for i, constant := range []any{nil, 12345} {
		var err error
		q := Query{SQL: "SELECT id WHERE id IN (?" + strings.Repeat(", ?", 15) + ")", Args: slices.Repeat([]any{constant}, 16)}
		prepared[i], err = client.Prepare(t.Context(), q)
		require.NoError(t, err)
	}
	quickest := [2]time.Duration{time.Hour, time.Hour}
	for run := range 60 {
		start := time.Now()
		client.round(prepared[run%2])
		quickest[run%2] = min(quickest[run%2], time.Since(start))
	}
	t.Log(quickest)
	assert.InDelta(t, 1, quickest[0].Seconds()/quickest[1].Seconds(), 0.4)
}

func TestEveryConditionCanBeRehearsed(t *testing.T) {
	d := sqltest.New(4, 40)
	source, err := table.FromValues("t", sqltest.Columns, d.Rows)
	require.NoError(t, err)
	all := func(string) bool { return true }
	described := schema.Describe(source, "lattigo", schema.Policy{Search: all, Return: all})
	f, err := field.New(65537)
	require.NoError(t, err)
	for range 100 {
		text, args := d.Query()
		values, err := value.Arguments(args)
		require.NoError(t, err)
		statement, err := bind.Parse(text, values)
		require.NoError(t, err)
		require.NoError(t, statement.CheckConstants(), text)
		q, err := statement.Bind(described, 0)
		require.NoError(t, err)
		m, err := match.Compile(described, &q.Shape.Where, match.Options{Storage: match.Clear{}, Field: f, LogN: 13, DigitBits: 2})
		require.NoError(t, err)
		require.Len(t, m.Messages(match.Decoys(described, &q.Shape.Where)), m.Queries(), text)
	}
}

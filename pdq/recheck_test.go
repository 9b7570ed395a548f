package pdq

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// The answer to one constant is read as that to another, as if their fingerprints
// were equal.
func TestAFalseMatchIsAnErrorWhereItsColumnWasFetched(t *testing.T) {
	tiny.Rings(t)
	for _, m := range modes {
		client := clientIn(t, m, ServerOptions{Engine: "clear"}, serviceTable(t, 0))
		for sql, caught := range map[string]bool{
			"SELECT name WHERE name = ?":                   true,
			"SELECT name WHERE id >= 0 AND name IN (?, 0)": true,
			"SELECT id WHERE name = ? ORDER BY name":       true,
			"SELECT id WHERE name = ?":                     false,
			"SELECT name WHERE id < 0 OR name = ?":         false,
		} {
			p := newParties(t, client, Query{SQL: sql, Args: []any{serviceName(1)}, MaxRows: 2})
			packets := p.answer(t)
			_, matches, err := p.recover(packets)
			require.NoError(t, err)
			require.Equal(t, 1, matches)

			p.Prepared, err = prepare(t, client.Client, Query{SQL: sql, Args: []any{"its twin"}, MaxRows: 2})
			require.NoError(t, err)
			_, _, err = p.recover(packets)
			require.Equal(t, caught, errors.Is(err, ErrDamaged), "%s: %s: %v", m, sql, err)
		}
	}
}

func TestAWrongCountOfTooManyRowsIsAnError(t *testing.T) {
	tiny.Rings(t)
	table := numbered(t, 100, func(row int) any { return row % 10 })
	for _, m := range modes {
		for _, maxRows := range []int{1, 4, 9, 10} {
			p := newParties(t, clientIn(t, m, ServerOptions{}, table), Query{SQL: "SELECT id WHERE key = 3", MaxRows: maxRows})
			packets, l := p.answer(t), p.Plan.Comp
			_, matches, err := p.recover(packets)
			require.Equal(t, 10, matches, err)

			// Some change of the first coefficient gives each count there is.
			c0, top := packets[0].C0, uint64(1)<<l.C0Bits()
			old := c0[0]
			unit := unitOfCount(t, p, packets)
			for more := uint64(1); more < 20; more++ {
				c0[0] = (old + (more*unit%l.Final.T*top+l.Final.T/2)/l.Final.T) % top
				_, _, err := p.recover(packets)
				require.ErrorIs(t, err, ErrDamaged, "%s, at most %d rows, %d more", m, maxRows, more)
			}
		}
	}
}

// unitOfCount returns how many T-ths of the modulus, added to the first coefficient
// of an answer, add 1 to its count.
func unitOfCount(t *testing.T, p *parties, packets []packing.Packet) uint64 {
	unchecked := *p.Plan.Comp
	unchecked.Echoed, unchecked.Flooded = false, false
	count := func() uint64 {
		sums, err := unchecked.Unpack(p.secret(t, unchecked.Final), packets, p.Plan.Program.Scale())
		require.NoError(t, err)
		return sums[0][0]
	}
	f, err := field.New(unchecked.Final.T)
	require.NoError(t, err)
	before, top := count(), uint64(1)<<unchecked.C0Bits()
	packets[0].C0[0] = (packets[0].C0[0] + (top+f.P()/2)/f.P()) % top
	return f.Inv(f.Sub(count(), before))
}

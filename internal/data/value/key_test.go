package value

import (
	"bytes"
	"cmp"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/table"
)

// ascending holds values of every type, in SQLite's order.
func ascending() []Value {
	var all []Value
	for _, s := range []string{"-inf", "-1e308", "-101", "-100", "-99.5", "-1", "-0.11", "-0.1", "-5e-324", "0", "5e-324", "0.1", "0.101", "0.3333"} {
		all = append(all, String(s).extended())
	}
	all = append(all, Value{Type: Float, Num: big.NewRat(1, 3)})
	for _, s := range []string{"0.34", "1", "9", "10", "10.5", "9223372036854775808", "1e308", "inf"} {
		all = append(all, String(s).extended())
	}
	for _, s := range []string{"", "\x00", "\x00a", "1", "a", "a\x00", "ab", "é"} {
		all = append(all, String(s))
	}
	return append(all, Value{Type: Blob, Text: "0x"}, Value{Type: Blob, Text: "0x00"}, Value{Type: Blob, Text: "0xff"})
}

func TestKeysKeepTheOrder(t *testing.T) {
	all := append([]Value{{}}, ascending()...)
	for i, x := range all {
		for j, y := range all {
			want := cmp.Compare(i, j)
			require.Equal(t, want, Compare(x, y), "%v and %v", x, y)
			for _, traits := range []table.Traits{{Mixed: true}, {Collation: table.Magnitude}} {
				if traits.Mixed || x.Type != Blob || y.Type != Blob {
					require.Equal(t, want, Compare(x.Key(traits), y.Key(traits)), "%v and %v under %v", x, y, traits)
				}
			}
			first, second := x.AppendOrdered(nil), y.AppendOrdered(nil)
			require.Equal(t, want, bytes.Compare(first, second), "%v and %v", x, y)
			require.Equal(t, i == j, bytes.HasPrefix(first, second), "%v and %v", x, y)
		}
	}
}

// Encrypted tables store these.
func TestKeysNeverChange(t *testing.T) {
	for _, c := range []struct {
		traits     table.Traits
		cell, want string
	}{
		{table.Traits{Collation: table.NoCase}, "ÀBc", "Àbc"},
		{table.Traits{Collation: table.RTrim}, " a\t ", " a\t"},
		{table.Traits{Collation: table.Boolean}, "TRUE", "1"},
		{table.Traits{Collation: table.Instant}, "1970-01-01T01:00:00.5+01:00", "62169897600.5"},
		{table.Traits{Collation: table.Magnitude, Numbers: true}, "-2.5e-7", "-994.25"},
		{table.Traits{Collation: table.Magnitude, Numbers: true}, "inf", "1750.1"},
		{table.Traits{Mixed: true, Numbers: true}, "42", "6002.42"},
		{table.Traits{Mixed: true, Numbers: true}, "042", "T042"},
		{table.Traits{Mixed: true, Blobs: true}, "0xff", "X0xff"},
	} {
		require.Equal(t, c.want, String(c.cell).Declared(c.traits).Key(c.traits).String())
	}
}

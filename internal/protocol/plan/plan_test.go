package plan

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

func integers(rows int) *schema.Schema {
	c := schema.Column{Name: "n", Kind: table.Integer, Nullable: true}
	c.SetRange(big.NewInt(math.MinInt64), big.NewInt(math.MaxInt64))
	return &schema.Schema{Engine: "lattigo", Rows: rows, Columns: []schema.Column{c}}
}

func shapes() (all []*shape.Shape) {
	order := shape.Condition{Op: shape.Order}
	for _, where := range []shape.Condition{
		{Op: shape.Fixed}, {Op: shape.In, Size: 1}, {Op: shape.In, Size: 8, Not: true},
		{Op: shape.Or, Terms: slices.Repeat([]shape.Condition{order}, 8)},
	} {
		all = append(all, &shape.Shape{Where: where, Totals: []shape.Total{{Sum: true}}})
		for _, s := range []int{1, 128, shape.MaxRows} {
			all = append(all, &shape.Shape{Where: where, Columns: []int{0}, MaxRows: s})
		}
	}
	return all
}

func TestEveryPlanIsSecureAndRebuilds(t *testing.T) {
	bounds := map[int]int{12: 106, 13: 214, 14: 430, 15: 868, 16: 1747}
	within := func(logN int, primes []uint64) {
		assert.LessOrEqual(t, he.Params{Q: primes}.LogQP(), bounds[logN])
	}
	for _, rows := range []int{0, 65536, 65537, 10_000_000} {
		for _, mode := range []string{"protocol 1", "plain", "two-sided", "encrypted"} {
			s := integers(rows)
			s.Revised = mode != "protocol 1"
			s.TwoSided = mode == "two-sided"
			if mode == "encrypted" {
				var err error
				s.Encrypted, err = Encryption(s)
				require.NoError(t, err)
			}
			for _, q := range shapes() {
				p, err := Choose(s, q)
				require.NoError(t, err, "%d rows, %s, %+v", rows, mode, q)
				assert.Greater(t, p.Big.T, uint64(rows))
				for ring, specs := range map[*he.Params][]he.KeySpec{&p.Comp.Big: p.Keys.Match, &p.Comp.Small: p.Keys.Comp} {
					for _, spec := range specs {
						within(ring.LogN, ring.KeyPrimes(spec))
						if spec.Kind == he.Switch {
							within(spec.LogN, ring.KeyPrimes(spec))
						}
					}
				}
				again, err := Build(s, q, p.Choice, nil)
				require.NoError(t, err)
				assert.True(t, p.Keys.Covers(again.Keys))
				if !s.Revised { // its server takes no other keys
					assert.Equal(t, again.Keys, p.Keys)
				}
			}
		}
	}
}

func TestBuildRefusesUnfitChoices(t *testing.T) {
	s, q := integers(1000), &shape.Shape{Where: shape.Condition{Op: shape.Order}, Columns: []int{0}, MaxRows: 8}
	good, err := Choose(s, q)
	require.NoError(t, err)
	for cause, spoil := range map[string]func(*Choice){
		"not secure": func(c *Choice) {
			for c.Big.Secure() {
				c.Big.P = append(c.Big.P, he.PrimeBelow(50, c.Big.LogN, c.Big.P))
			}
		},
		"noise":            func(c *Choice) { c.Big.Q[0] = he.PrimeBelow(24, c.Big.LogN, c.Big.Q) },
		"too few primes":   func(c *Choice) { c.Big.Q = c.Big.Q[:len(c.Big.Q)-1] },
		"not a prime":      func(c *Choice) { c.Big.T = 65539 },
		"does not fit":     func(c *Choice) { c.CompLogN = 12 },
		"baby steps":       func(c *Choice) { c.Baby = 3 },
		"digits of 9 bits": func(c *Choice) { c.DigitBits = 9 },
	} {
		c := good.Choice
		c.Big.Q, c.Big.P = slices.Clone(c.Big.Q), slices.Clone(c.Big.P)
		spoil(&c)
		_, err := Build(s, q, c, nil)
		require.ErrorContains(t, err, cause)
	}
	_, err = Build(integers(65537), q, good.Choice, nil)
	require.ErrorContains(t, err, "not above")

	s.TwoSided = true
	_, err = Build(s, q, good.Choice, nil)
	require.ErrorIs(t, err, errNoise, "a client cannot choose primes that leave no room for the flood")
}

func TestCommonShapesShareTheirKeys(t *testing.T) {
	s := integers(40000)
	s.Columns[0].SetRange(big.NewInt(0), big.NewInt(1<<30))
	s.Revised = true
	specs := map[string]bool{}
	for _, q := range []*shape.Shape{
		{Where: shape.Condition{Op: shape.In, Size: 16}, Columns: []int{0}, MaxRows: 128},
		{Where: shape.Condition{Op: shape.In, Size: 4}, Columns: []int{0}, MaxRows: 8},
		{Where: shape.Condition{Op: shape.Between}, Totals: []shape.Total{{Sum: true}}},
		{Where: shape.Condition{Op: shape.Between}, Columns: []int{0}, MaxRows: 128},
	} {
		p, err := Choose(s, q)
		require.NoError(t, err)
		specs[p.Keys.Digest()] = true

		needed, err := Build(s, q, p.Choice, nil)
		require.NoError(t, err)
		lacking := *p.Keys
		lacking.Match = lacking.Match[1:]
		assert.False(t, lacking.Covers(needed.Keys))
	}
	assert.Len(t, specs, 1)
}

func TestBuildRefusesUnfitFolds(t *testing.T) {
	s, q := integers(1<<20), &shape.Shape{Where: shape.Condition{Op: shape.In, Size: 1}, Columns: []int{0}, MaxRows: 1024}
	s.Revised = true
	good, err := Choose(s, q)
	require.NoError(t, err)
	require.NotNil(t, good.Fold)
	for _, bounds := range [][]int{{}, {1025}, {1024, 0}, {1024, -1}, slices.Repeat([]int{1}, 25)} {
		c := good.Choice
		c.Fold = bounds
		_, err := Build(s, q, c, nil)
		require.ErrorContains(t, err, "the fold does not fit", bounds)
	}
}

func TestAStandardRingIsNotTakenBeyondTheLimits(t *testing.T) {
	s, q := integers(40000), &shape.Shape{Where: shape.Condition{Op: shape.In, Size: 4}, Columns: []int{0}, MaxRows: 8}
	s.Columns[0].SetRange(big.NewInt(0), big.NewInt(1<<30))
	s.Revised = true
	standard, err := Choose(s, q)
	require.NoError(t, err)
	s.Limits = &schema.Limits{Seconds: math.Inf(1), Bytes: standard.Keys.Peak(standard.Held()+standard.Bytes) - 1}
	p, err := Choose(s, q)
	require.NoError(t, err)
	assert.NoError(t, s.Limits.Check(p.Seconds, p.Keys.Peak(p.Held()+p.Bytes)))
}

// searched returns a table of short names and notes of 4 GB, and a search of the names.
func searched() (*schema.Schema, *shape.Shape) {
	s := integers(1 << 18)
	name, note := schema.Column{Name: "name", Kind: table.Text}, schema.Column{Name: "note", Kind: table.Text}
	name.Bytes, name.Chars, name.CharBits, name.Beyond = 8, 8, 4, []int{8, 7, 6}
	note.Bytes = 1 << 14
	s.Columns, s.Size, s.Revised = append(s.Columns, name, note), 1<<32, true
	return s, &shape.Shape{Where: shape.Condition{Op: shape.Like, Column: 1, Parts: []int{0, 3, 0}}, Columns: []int{0}, MaxRows: 8}
}

func TestASearchIsNotChargedForColumnsThatItDoesNotRead(t *testing.T) {
	s, q := searched()
	p, err := Choose(s, q)
	require.NoError(t, err)
	require.NotNil(t, p.Matcher.Sorted)
	assert.EqualValues(t, s.Rows*(2*32+5*8), p.sortedBytes())

	s.Columns[1].Longer, s.Columns[1].Bytes = []int{10, 1}, 100
	assert.EqualValues(t, 32*s.Rows+10*32+64, textBytes(s, &s.Columns[1]))
}

// The time that a search saves would tell of the lengths of the cells.
func TestATwoSidedTableIsNotSorted(t *testing.T) {
	s, q := searched()
	s.TwoSided = true
	p, err := Choose(s, q)
	require.NoError(t, err)
	assert.Nil(t, p.Matcher.Sorted)
	assert.Empty(t, p.Matcher.Guards)
}

package match_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/features"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/bind"
	"github.com/gopdq/gopdq/internal/testkit/circuittest"
)

const logN = 6

// people has a number, spelled text and text of few values, each with a NULL. Its
// rows repeat past the end of a block.
var people = [][]any{
	{30, "Smith", "red"},
	{-4, "smithy", "blue"},
	{nil, "Blacksmith", "red"},
	{95, nil, "Rose"},
	{31, "", nil},
	{30, "Zoë", "blue"},
}

// rig is the table in one storage.
type rig struct {
	schema  *schema.Schema
	table   *table.Table
	storage match.Storage
	revised bool
}

func newTable(t *testing.T, rows int) *table.Table {
	cells := make([][]any, rows)
	for row := range cells {
		cells[row] = people[row%len(people)]
	}
	built, err := table.FromValues("t", []string{"age", "name", "colour"}, cells)
	require.NoError(t, err)
	return built
}

// inTheClear publishes the values of both columns of text if they repeat, unless secret.
func inTheClear(t *testing.T, rows int, secret bool) rig {
	built, all := newTable(t, rows), func(string) bool { return true }
	return rig{schema.Describe(built, "clear", schema.Policy{TwoSided: secret, Search: all, Return: all}), built, match.Clear{}, false}
}

func encrypted(t *testing.T, rows int) rig {
	built := newTable(t, rows)
	return rig{schema.DescribeEncrypted(built, "clear", func(int) bool { return true }), built, match.Encrypted{}, false}
}

func (r rig) compile(t *testing.T, where string, digitBits int) (*match.Matcher, []he.Coeffs) {
	t.Helper()
	statement, err := bind.Parse("SELECT count(*) WHERE "+where, nil)
	require.NoError(t, err)
	q, err := statement.Bind(r.schema, 0)
	require.NoError(t, err)
	m, err := match.Compile(r.schema, &q.Shape.Where, match.Options{
		Storage: r.storage, Field: circuittest.Field(t), LogN: logN, DigitBits: digitBits, Revised: r.revised,
	})
	require.NoError(t, err)
	return m, m.Messages(q.Constants)
}

// check holds the index vector against want, which has a 0 or 1 for each of people.
func (r rig) check(t *testing.T, where, want string, digitBits int) {
	t.Helper()
	m, messages := r.compile(t, where, digitBits)
	source := features.New(r.schema, r.table)
	v := circuittest.Run(t, m.Circuit, circuittest.Inputs{
		LogN: logN, Blocks: 1 + (r.table.Rows-1)>>logN, Messages: messages, Stored: r.storage == match.Encrypted{},
		Feature: func(out he.SlotVector, index, block int) { source.Fill(out, m.Features[index], block) },
	})
	wanted := make([]uint64, r.table.Rows)
	for row := range wanted {
		wanted[row] = uint64(want[row%len(want)] - '0')
	}
	assert.Equal(t, wanted, v[:len(wanted)], "%s, with digits of %d bits", where, digitBits)
}

// everywhere lists conditions that either storage takes.
var everywhere = map[string]string{
	"age = 30":                       "100001",
	"age = 30.5":                     "000000",
	"age = 1000000":                  "000000",
	"age <> 30":                      "010110",
	"age IN (31, -4, 31)":            "010010",
	"age NOT IN (31, -4)":            "100101",
	"age NOT IN (31, NULL)":          "000000",
	"age < 30":                       "010000",
	"age <= 30":                      "110001",
	"age > 30.5":                     "000110",
	"age > -1000000":                 "110111",
	"age >= 1000000":                 "000000",
	"age < NULL":                     "000000",
	"age BETWEEN 30 AND 31":          "100011",
	"age BETWEEN 31 AND 30":          "000000",
	"age NOT BETWEEN 30 AND 31":      "010100",
	"age NOT BETWEEN NULL AND 31":    "000100",
	"age IS NULL":                    "001000",
	"name IS NOT NULL":               "111011",
	"name = 'Smith'":                 "100000",
	"name = ''":                      "000010",
	"name <> 'Smith'":                "011011",
	"name >= 'Smith'":                "110001",
	"name LIKE 'SMITH%'":             "110000",
	"name NOT LIKE 'smith%'":         "001011",
	"name LIKE 'smith'":              "100000",
	"colour IN ('red', 'green')":     "101000",
	"colour LIKE 'r%'":               "101100",
	"age = 30 AND colour = 'blue'":   "000001",
	"age > 90 OR name = 'smithy'":    "010100",
	"NOT (age = 30 OR name < 'C')":   "010000",
	"1 = 2 OR (age > 0 AND 'a' > 1)": "100111",
}

// clearOnly lists those that need the cells.
var clearOnly = map[string]string{
	"name LIKE '%smith'":    "101000",
	"name LIKE '%mit%'":     "111000",
	"name LIKE 's%i%y'":     "010000",
	"name LIKE '%l%s%h%'":   "001000",
	"name LIKE 'zo_'":       "000001",
	"name LIKE '%'":         "111011",
	"name NOT LIKE '%h%h%'": "111011",
	"age LIKE '3_'":         "100011",
	"name > colour":         "010000",
}

func TestIndexVectorOfATableInTheClear(t *testing.T) {
	for name, r := range map[string]rig{
		"spelled, in lanes": inTheClear(t, len(people), false),
		"published":         inTheClear(t, 70, false),
		"fingerprints":      inTheClear(t, 70, true),
	} {
		t.Run(name, func(t *testing.T) {
			for _, digitBits := range []int{1, 2, 3} {
				r.revised = digitBits == 2
				for _, conditions := range []map[string]string{everywhere, clearOnly} {
					for where, want := range conditions {
						r.check(t, where, want, digitBits)
					}
				}
			}
		})
	}
}

func TestIndexVectorOfAnEncryptedTable(t *testing.T) {
	r := encrypted(t, 70)
	for where, want := range everywhere {
		r.check(t, where, want, 1)
	}
}

// The bound passes every value, and every carry between digits on the way.
func TestComparisonAtEveryBound(t *testing.T) {
	r := inTheClear(t, len(people), false)
	for bound := -7; bound < 130; bound++ {
		want := ""
		for _, row := range people {
			age, known := row[0].(int)
			want += map[bool]string{false: "0", true: "1"}[known && age < bound]
		}
		r.check(t, fmt.Sprint("age < ", bound), want, 1+bound&3)
	}
}

func TestConstantsChangeOnlyTheMessages(t *testing.T) {
	r := inTheClear(t, len(people), false)
	for one, other := range map[string]string{
		"age < 30":             "age >= 1000000",
		"name = 'Smith'":       "name = NULL",
		"age IN (30, 31, 95)":  "age IN (1, 1, 1, 1)",
		"name LIKE '%mi%'":     "name LIKE '%_k_%'",
		"age BETWEEN 0 AND 40": "age NOT BETWEEN 7 AND 8",
	} {
		a, messagesA := r.compile(t, one, 2)
		b, messagesB := r.compile(t, other, 2)
		assert.Equal(t, a.Circuit, b.Circuit, one)
		assert.Equal(t, a.Features, b.Features, one)
		assert.NotEqual(t, messagesA, messagesB, one)
	}
}

func TestFingerprintsCollideBelowTwoToTheMinus41(t *testing.T) {
	for _, rows := range []int{1, 2, 1000, 1 << 20, 1<<20 + 1} {
		where := shape.Condition{Op: shape.Or, Terms: []shape.Condition{{Op: shape.In, Size: 4}, {Op: shape.In, Size: 1}}}
		assert.GreaterOrEqual(t, float64(match.FingerprintBits(rows, &where)), 41+math.Log2(float64(5*rows)))
	}
	salt := []byte("one salt")
	assert.NotEqual(t, match.FingerprintOf(salt, "", true), match.FingerprintOf(salt, "", false), "NULL is not the empty text")
	assert.NotEqual(t, match.FingerprintOf(salt, "a", false), match.FingerprintOf([]byte("another!"), "a", false))
}

func TestDigitsMustSuitTheStorage(t *testing.T) {
	for digitBits, r := range map[int]rig{0: inTheClear(t, 1, false), 5: inTheClear(t, 1, false), 2: encrypted(t, 1)} {
		options := match.Options{Storage: r.storage, Field: circuittest.Field(t), LogN: logN, DigitBits: digitBits}
		_, err := match.Compile(r.schema, &shape.Condition{Op: shape.Fixed}, options)
		require.ErrorContains(t, err, "not possible")
	}
}

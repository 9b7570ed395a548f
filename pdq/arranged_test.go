package pdq

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// manyBlocks has keys that repeat in every block at the same place, and a few long notes.
func manyBlocks(t *testing.T) (*Table, [][]any) {
	rows := make([][]any, 128*60+5)
	for i := range rows {
		rows[i] = []any{int64(i), int64(i % 128 * 1000), fmt.Sprint("row ", i, strings.Repeat("é", 30*(i%641/640)))}
	}
	return newTable(t, []string{"id", "key", "note"}, rows), rows
}

func TestFoldedAnswersHoldTheRows(t *testing.T) {
	tiny.Rings(t)
	table, rows := manyBlocks(t)
	for _, engine := range realEngines() {
		whole := localClient(t, ServerOptions{Engine: engine}, table, nil)
		for _, s := range []setting{whole, spreadOut(t, whole, nil, 3, nil)} {
			for key, bound := range map[int64]int{4000: 61, 127000: 60, 5: 60, 0: 60} {
				q := Query{SQL: "SELECT * WHERE key = ?", Args: []any{key}, MaxRows: bound}
				p, err := prepare(t, s.Client, q)
				require.NoError(t, err)
				require.NotNil(t, p.Plan.Fold)
				want := slices.DeleteFunc(slices.Clone(rows), func(row []any) bool { return row[1] != key })
				if got := outcomeOf(t, s, q); len(want) > bound {
					assert.Equal(t, len(want), got.tooMany)
				} else {
					assert.Equal(t, want, append([][]any{}, got.rows...), "key %d", key)
				}
			}
		}
	}
}

func TestAFoldKeepsWithinItsNoiseAndIsChecked(t *testing.T) {
	tiny.Rings(t)
	table, _ := manyBlocks(t)
	p := newParties(t, localClient(t, ServerOptions{}, table, nil), Query{SQL: "SELECT id WHERE key = 4000", MaxRows: 61})
	require.NotNil(t, p.Plan.Fold)
	packets, l := p.answer(t), p.Plan.Comp
	step := (uint64(1)<<l.C0Bits() + l.Final.T/2) / l.Final.T
	for _, packet := range packets {
		for i := 0; i < len(packet.C0); i += l.Baby {
			old := packet.C0[i]
			packet.C0[i] = (old + step) % (1 << l.C0Bits())
			_, _, err := p.recover(packets)
			require.Error(t, err, "coefficient %d", i)
			packet.C0[i] = old
		}
	}
	l.Bits = 56
	rounding := math.Ldexp(float64(l.Final.Q[0])*float64(l.Final.T), -l.C0Bits()-1)
	for _, x := range p.noise(t, p.answer(t)) {
		require.LessOrEqual(t, math.Abs(float64(x)), 6*p.Plan.Noise.Final+rounding)
	}
}

// A fold's sums would give a client more rows than its bound.
func TestATwoSidedTableRefusesAFold(t *testing.T) {
	tiny.Rings(t)
	table, _ := manyBlocks(t)
	q := Query{SQL: "SELECT id WHERE key = 4000", MaxRows: 61}
	open, err := prepare(t, localClient(t, ServerOptions{}, table, nil).Client, q)
	require.NoError(t, err)
	closed := *open.Plan.Schema
	closed.TwoSided = true
	_, err = plan.Build(&closed, open.Plan.Shape, open.Plan.Choice, nil)
	require.ErrorContains(t, err, "the fold does not fit")
}

// skewed has short words, and a few of every length up to 40.
func skewed(random *rand.Rand, count int) (rows [][]any) {
	for i := range count {
		word := make([]byte, random.IntN([]int{7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 12, 41}[i%16]))
		for k := range word {
			word[k] = "abcdefgh"[random.IntN(8)]
		}
		rows = append(rows, []any{i, string(word)})
	}
	return append(rows, []any{count, nil})
}

func TestSearchInOrderOfLengthFindsEveryPlace(t *testing.T) {
	tiny.Rings(t)
	random, apart := rand.New(rand.NewPCG(7, 8)), 0
	for _, count := range []int{30, 200, 700} {
		rows := skewed(random, count)
		whole := localClient(t, ServerOptions{Engine: "clear"}, newTable(t, []string{"id", "word"}, rows), nil)
		shards := spreadOut(t, whole, nil, 2, nil)
		for i := range 24 {
			word, _ := rows[16*random.IntN(count/16)+15][1].(string)
			end := len(word) - random.IntN(len(word)+1)*(i%2)
			run, not := word[max(0, end-1-i%5):end]+"a"[min(1, end):], i%8 == 7
			q := Query{SQL: "SELECT id WHERE word " + map[bool]string{true: "NOT "}[not] + "LIKE ?", Args: []any{"%" + run + "%"}, MaxRows: count + 1}
			want := []int{}
			for id, row := range rows {
				if text, ok := row[1].(string); ok && strings.Contains(text, run) != not {
					want = append(want, id)
				}
			}
			s := []setting{whole, shards, whole}[i%3]
			result, err := s.Query(t.Context(), q)
			require.NoError(t, err, "%s %q in %d rows, query %d", q.SQL, run, count, i)
			require.Equal(t, want, ids(result), "%s %q in %d rows", q.SQL, run, count)

			p, err := prepare(t, s.Client, q)
			require.NoError(t, err)
			require.NotNil(t, p.Plan.Matcher.Sorted)
			if slices.ContainsFunc(p.Plan.Matcher.Features, func(f match.Feature) bool { return f.Source == match.Place && f.Lane > 0 }) {
				apart++
			}
		}
	}
	assert.Greater(t, apart, 24, "long cells are tried apart")
}

// search draws a LIKE with one or two runs from a cell, often from the end of a long one.
func search(d *sqltest.Drawer) (condition string, pattern any) {
	column := 6 + d.IntN(2)
	var cell []rune
	for range 1 + d.IntN(40) {
		text, _ := d.Rows[d.IntN(len(d.Rows))][column].(string)
		if visible, _, _ := strings.Cut(text, "\x00"); len([]rune(visible)) >= len(cell) {
			cell = []rune(visible)
		}
	}
	if d.IntN(4) == 0 {
		cell = cell[:d.IntN(len(cell)+1)]
	}
	at := max(0, len(cell)-[]int{1, 1, 2, 4, 4, 5}[d.IntN(6)])
	start := []string{"", "", "", "_", "%" + string(cell[:min(at, 1)])}[d.IntN(5)]
	operand := []string{sqltest.Columns[column], sqltest.Columns[column], "(kind || " + sqltest.Columns[column] + ")"}[d.IntN(3)]
	return operand + []string{"", "", " NOT"}[d.IntN(3)] + " LIKE ?", start + "%" + string(cell[at:]) + []string{"%", "%", "%", "%_"}[d.IntN(4)]
}

// All queries go to one server, so each order meets the plaintexts that the others have left.
func TestSearchesAreSQLites(t *testing.T) {
	tiny.Rings(t)
	for _, c := range []struct {
		engine        string
		rows, queries int
	}{{"clear", 600, 24}, {"lattigo", 600, 6}} {
		t.Run(fmt.Sprint(c.engine, " ", c.rows), func(t *testing.T) {
			t.Parallel()
			d := sqltest.New(*firstSeed, c.rows)
			oracle := sqltest.NewOracle(t, d.Rows)
			client := localClient(t, ServerOptions{Engine: c.engine}, newTable(t, sqltest.Columns, d.Rows), nil)
			sorted := 0
			for k := range c.queries {
				where, pattern := search(d)
				q, items := Query{Args: []any{pattern}, MaxRows: c.rows}, "id, note"
				switch k % 4 {
				case 0:
					other, pattern := search(d)
					where, q.Args = where+[]string{" AND ", " OR "}[d.IntN(2)]+other, append(q.Args, pattern)
				case 1:
					items, where, q.Args, q.MaxRows = "*", "small = ?", []any{d.IntN(8)}, 56
				case 2:
					items = []string{items, "count(name), sum(id)"}[d.IntN(2)]
				}
				q.SQL = "SELECT " + items + " FROM t WHERE " + where
				p, err := prepare(t, client.Client, q)
				require.NoError(t, err, "%s %q", q.SQL, q.Args)
				if p.Plan.Matcher.Sorted != nil {
					sorted++
				}
				result, err := client.Query(t.Context(), q)
				if tooMany, ok := errors.AsType[*TooManyRowsError](err); ok {
					oracle.CheckCount(t, q.SQL, q.Args, tooMany.Matches)
					continue
				}
				require.NoError(t, err, "%s %q", q.SQL, q.Args)
				oracle.Check(t, q.SQL, q.Args, result.Rows)
			}
			if *firstSeed == 0 { // another may draw so few texts that they are published
				assert.Greater(t, sorted, c.queries/4)
			}
		})
	}
}

// Each match ends with its cell, and the last row's cell is the longest of its shard by one
// character. So it is found only if every guard, and the count of the long cells, is exact.
func TestSearchReachesTheEndOfEachBlocksLongestCell(t *testing.T) {
	tiny.Rings(t)
	const rows = 600
	for long := 1; long <= 4; long++ {
		whole := localClient(t, ServerOptions{Engine: "clear"}, numbered(t, rows, func(row int) any {
			switch {
			case row < long:
				return "x" + strings.Repeat("a", 14+row) + "z"
			case row == rows-1:
				return "xaaaaz"
			}
			return fmt.Sprintf("a%04d", row)
		}), nil)
		for _, s := range []setting{whole, spreadOut(t, whole, nil, 2, nil)} {
			for _, pattern := range []string{"%z%", "%x%z%"} {
				q := Query{SQL: "SELECT id WHERE key LIKE ?", Args: []any{pattern}, MaxRows: 8}
				result, err := s.Query(t.Context(), q)
				require.NoError(t, err)
				assert.Equal(t, append([]int{0, 1, 2, 3}[:long], rows-1), ids(result), pattern)
			}
		}
	}
}

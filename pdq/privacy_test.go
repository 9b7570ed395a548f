package pdq

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func TestConstantsChangeNoClearByte(t *testing.T) {
	tiny.Rings(t)
	long := "'" + strings.Repeat("long ", 100) + "'"
	families := [][]string{
		{"name = 'ab'", "name = 'absent'", "name = " + long, "name = NULL", "name = 5", "'' = name"},
		{"kind = 'ab'", "kind = 'absent'", "kind = " + long},
		{"small = 3", "small = 1e40", "small = 2.5", "small = 'text'"},
		{"price <> 2.5", "price <> NULL", "NOT price = -1e9"},
		{"wide < 0", "wide >= 1e30", "wide > -1e30", "wide <= 'x'", "NOT wide < NULL", "7 < wide"},
		{"name < 'b'", "name >= " + long, "name > ''"},
		{"day BETWEEN '1970-01-01' AND '1970-02-01'", "day BETWEEN 'z' AND 'a'", "day NOT BETWEEN NULL AND 5"},
		{"name IN ('a', 'b', 'c')", "name IN ('a', 'a', NULL, " + long + ")"},
		{"small NOT IN (1, 2)", "small NOT IN (NULL, 1e9)"},
		{"note IS NULL", "note IS NOT NULL"},
		{"name LIKE 'a%'", "name LIKE 'xyz%%'", "name LIKE '%'", "name LIKE '!%中%' ESCAPE '!'"},
		{"small = 1 OR name < 'x' AND day = 1", "small = 99 OR name >= '' AND day = '1970-01-01'"},
		{"small = 1 ORDER BY id DESC LIMIT 1", "small = 1"},
		{"1 = 1", "2 < 1"},
	}
	inTheClear := [][]string{
		{"note LIKE '%ab%'", "note LIKE '%___%'", "note LIKE '%Ω%'"},
		{"note NOT LIKE 'a%b%c%d'", "note NOT LIKE '___%zzz%_%😀'"},
		{"small < id", "small >= id", "small = id"},
	}
	table := newTable(t, sqltest.Columns, sqltest.New(2, 100).Rows)
	for _, m := range modes {
		client := clientIn(t, m, ServerOptions{}, table)
		all := families
		if m != encryptedMode {
			all = slices.Concat(families, inTheClear)
		}
		for _, family := range all {
			type seen struct {
				clear          string
				length         int
				keys           string
				answer, serves float64
			}
			var first seen
			for i, where := range family {
				p, err := prepare(t, client.Client, Query{SQL: "SELECT id, name WHERE " + where})
				require.NoError(t, err, where)
				own, err := p.Table.NewSecrets(p.Plan.Rings)
				require.NoError(t, err)
				r := p.Round()
				message, _, err := r.Encrypt(own, "")
				require.NoError(t, err)
				clearPart := message[:16+binary.LittleEndian.Uint32(message[8:])]
				got := seen{string(clearPart), len(message), r.Keys.Digest(), float64(r.Exchange.AnswerLimit()), r.Seconds}
				if i == 0 {
					first = got
				}
				assert.Equal(t, first, got, "%s: %s", m, where)
				assert.EqualValues(t, len(message), r.Exchange.QuerySize(r.Header))
			}
		}
	}
}

// separation returns how many standard errors lie between the two samples' means,
// at the number where they are furthest apart.
func separation(a, b [][]float64) (most float64) {
	moments := func(runs [][]float64, i int) (mean, variance float64) {
		for _, run := range runs {
			mean += run[i] / float64(len(runs))
		}
		for _, run := range runs {
			variance += (run[i] - mean) * (run[i] - mean) / float64(len(runs)-1)
		}
		return mean, variance / float64(len(runs))
	}
	for i := range a[0] {
		meanA, errA := moments(a, i)
		meanB, errB := moments(b, i)
		most = max(most, math.Abs(meanA-meanB)/math.Sqrt(errA+errB+1e-3))
	}
	return most
}

// One query, under one key, is answered many times from two tables that differ in
// the rows that do not match: in their cells, and in where they stand.
func TestTwoSidedHidesTheOtherRows(t *testing.T) {
	tiny.Rings(t)
	table := func(others func(i int) int, first int) *Table {
		rows := [][]any{{0, 0}, {15, 999}}
		for i := range 60 {
			rows = append(rows, []any{1 + others(i)%6, others(i) % 1000})
		}
		return newTable(t, []string{"key", "cell"}, slices.Insert(rows, first, []any{7, 5}, []any{7, 600}))
	}
	tables := []*Table{table(func(int) int { return 0 }, 2), table(func(i int) int { return i * 7919 }, 40)}
	for _, engine := range realEngines() {
		for _, sql := range []string{"SELECT cell WHERE key = 7", "SELECT sum(cell) WHERE key = 7"} {
			apart := map[mode]float64{}
			for _, m := range []mode{plainMode, twoSidedMode} {
				o := ServerOptions{Engine: engine}
				p := newParties(t, clientIn(t, m, o, tables[0]), Query{SQL: sql, MaxRows: 2})
				var views [2][][]float64
				for i := range views {
					other := clientIn(t, m, o, tables[i]).served(t)
					require.Equal(t, p.Plan.Schema.Columns, other.Schema.Columns)
					p.job.Table = other.Scan
					for len(views[i]) < 50 {
						views[i] = append(views[i], p.view(t))
					}
				}
				apart[m] = separation(views[0], views[1])
			}
			assert.Less(t, apart[twoSidedMode], 7.0, "%s: %s", engine, sql)
			assert.Greater(t, apart[plainMode], 1000.0, "%s: %s", engine, sql)
		}
	}
}

// view answers once, and returns all that the client can decrypt: every
// coefficient with its noise, that noise's size, and every power sum.
func (p *parties) view(t *testing.T) (numbers []float64) {
	packets, l := p.answer(t), p.Plan.Comp
	for _, x := range p.noise(t, packets) {
		numbers = append(numbers, float64(x), math.Abs(float64(x)))
	}
	words, err := l.Unpack(p.secret(t, l.Final), packets, p.Plan.Program.Scale())
	require.NoError(t, err)
	for _, sum := range slices.Concat(words...) {
		numbers = append(numbers, float64(sum))
	}
	return numbers
}

// The statistical test above cannot see 2^-40. This one measures the noise before
// and after the flood.
func TestFloodIsFortyBitsAboveTheNoise(t *testing.T) {
	tiny.Rings(t)
	table := numbered(t, 500, func(row int) any { return row % 100 })
	for _, engine := range realEngines() {
		assert.Greater(t, floodMargin(t, engine, table, "SELECT * WHERE key = 7"), 40.0, engine)
	}
}

// Parts of a table that are equal have equal noise, which adds up in full.
func TestFloodOfTotalsAllowsForATableThatRepeats(t *testing.T) {
	tiny.Rings(t)
	const part, parts = 1 << (13 - tiny.Shrink), 512
	table := numbered(t, parts*part, func(row int) any { return row % part * 7919 % 1000 })
	one := numbered(t, part, func(row int) any { return row * 7919 % 1000 })
	const sql = "SELECT sum(key) WHERE key = 919"
	// Taking the parts for independent loses 4.5 bits of the margin.
	got, want := floodMargin(t, "lattigo", table, sql), floodMargin(t, "lattigo", one, sql)
	assert.Greater(t, got, want-1.5)
}

// floodMargin returns by how many bits the flood exceeds the noise of all the
// answer's coefficients together.
func floodMargin(t *testing.T, engine string, table *Table, sql string) float64 {
	p := newParties(t, clientIn(t, twoSidedMode, ServerOptions{Engine: engine}, table), Query{SQL: sql, MaxRows: 8})
	var err error
	p.job.Plan, err = plan.Build(p.Plan.Schema, &p.Shape, p.Plan.Choice, nil) // as the server does
	require.NoError(t, err)
	spy := &floodSpy{Evaluator: p.job.Keys.Comp, secret: p.secret(t, p.Plan.Comp.Small)}
	p.job.Keys.Comp = spy
	_, _, err = p.recover(p.answer(t))
	require.NoError(t, err)
	coefficients := 0
	for _, form := range p.Plan.Comp.Packets() {
		coefficients += form.Count
	}
	return slices.Min(spy.gains) - math.Log2(float64(coefficients))
}

// floodSpy notes how many bits of noise each flood adds.
type floodSpy struct {
	he.Evaluator
	secret he.Secret
	gains  []float64
}

func (s *floodSpy) Flood(ct he.Ciphertext, bits int) (he.Ciphertext, error) {
	_, before, err := s.secret.Decrypt(ct)
	if err != nil {
		return nil, err
	}
	if ct, err = s.Evaluator.Flood(ct, bits); err != nil {
		return nil, err
	}
	_, after, err := s.secret.Decrypt(ct)
	s.gains = append(s.gains, after-before)
	return ct, err
}

func TestTwoSidedSchemaAndLimits(t *testing.T) {
	tiny.Rings(t)
	rows := slices.Repeat([][]any{{"Smith", 123457, "flu"}, {"Jones", 98765, "none"}}, 20)
	table := newTable(t, []string{"name", "pay", "illness"}, rows)
	o := ServerOptions{Engine: "clear", TwoSided: true, Search: []string{"NAME"}, Return: []string{"name", "t.pay"}, MaxRows: 20}
	client := localClient(t, o, table, nil)
	for _, secret := range []string{"Smith", "flu", "98765", "98764", "123457", `"size"`} {
		assert.NotContains(t, string(client.served(t).Published), secret)
	}
	result, err := client.Query(t.Context(), Query{SQL: "SELECT * WHERE name = 'Smith'"})
	require.NoError(t, err)
	assert.Equal(t, slices.Repeat([][]any{{"Smith", int64(123457)}}, 20), result.Rows)

	for q, refusal := range map[*Query]string{
		{SQL: "SELECT illness"}:            `does not allow column "illness" to be returned`,
		{SQL: "SELECT count(illness)"}:     `does not allow column "illness" to be returned`,
		{SQL: "SELECT 1 ORDER BY illness"}: `does not allow column "illness" to be returned`,
		{SQL: "SELECT 1 WHERE pay > 5"}:    `does not allow column "pay" to be searched`,
		{SQL: "SELECT 1 WHERE name < pay"}: `does not allow column "pay" to be searched`,
		{SQL: "SELECT name", MaxRows: 21}:  "at most 20 rows",
	} {
		_, err := client.Query(t.Context(), *q)
		require.ErrorIs(t, err, ErrQuery)
		require.ErrorContains(t, err, refusal)
	}

	// The server does not rely on the client's own check.
	st, err := prepare(t, client.Client, Query{SQL: "SELECT name"})
	require.NoError(t, err)
	header := st.Round().Header
	header.Shape.Columns = []int{2}
	_, err = client.server.inner.Judge(t.Context(), &header, nil)
	require.ErrorIs(t, err, ErrQuery)

	o.Search = []string{"nane"}
	_, err = NewServer(o, table)
	require.ErrorIs(t, err, ErrOption)
}

package pdq

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const benchRows = 1 << 15

// benchTable has 31-bit numbers, names of 12 letters, and a kind of 8 values.
func benchTable(b *testing.B) *Table {
	random := rand.New(rand.NewPCG(1, 1))
	rows := make([][]any, benchRows)
	for i := range rows {
		name := make([]byte, 12)
		for j := range name {
			name[j] = byte('a' + random.IntN(26))
		}
		rows[i] = []any{i, random.Int32(), string(name), fmt.Sprint("kind ", i%8)}
	}
	return newTable(b, []string{"id", "n", "name", "kind"}, rows)
}

// benchQuery reports the server's time with the keys held and the table prepared.
func benchQuery(b *testing.B, client setting, sql string) {
	var answer time.Duration
	first, err := client.Query(b.Context(), Query{SQL: sql, MaxRows: 16})
	require.NoError(b, err)
	for b.Loop() {
		result, err := client.Query(b.Context(), Query{SQL: sql, MaxRows: 16})
		require.NoError(b, err)
		answer += result.Stats.Answer
	}
	b.ReportMetric(float64(answer.Microseconds())/float64(b.N)/benchRows, "µs/row")
	b.ReportMetric(float64(first.Stats.Ring), "ring")
	b.ReportMetric(float64(first.Stats.AnswerBytes)/1e3, "answer-kB")
	b.ReportMetric(float64(first.Stats.QueryBytes)/1e6, "query-MB")
	b.ReportMetric(float64(first.Stats.KeyBytes)/1e6, "keys-MB")
}

func BenchmarkCondition(b *testing.B) {
	table := benchTable(b)
	for _, c := range [][2]string{
		{"null", "SELECT id WHERE n IS NULL"},
		{"published", "SELECT id WHERE kind LIKE '%z%'"},
		{"equal number", "SELECT id WHERE n = 5"},
		{"equal text", "SELECT id WHERE name = 'smith'"},
		{"less number", "SELECT id WHERE n < 5"},
		{"less text", "SELECT id WHERE name < 'aaa'"},
		{"between", "SELECT id WHERE n BETWEEN 5 AND 9"},
		{"in 8", "SELECT id WHERE n IN (" + repeated("%d", ",", 8) + ")"},
		{"in 64", "SELECT id WHERE n IN (" + repeated("%d", ",", 64) + ")"},
		{"prefix", "SELECT id WHERE name LIKE 'smith%'"},
		{"contains", "SELECT id WHERE name LIKE '%smith%'"},
		{"two runs", "SELECT id WHERE name LIKE '%smi%ths%'"},
		{"columns", "SELECT id WHERE n < id"},
		{"or of 8", "SELECT id WHERE " + repeated("n = %d", " OR ", 8)},
		{"sum", "SELECT sum(n) WHERE n < 1000000000"},
		{"sum in 8 groups", "SELECT kind, sum(n) WHERE n < 1000000000 GROUP BY kind"},
	} {
		b.Run(c[0], func(b *testing.B) { benchQuery(b, localClient(b, ServerOptions{Threads: 1}, table, nil), c[1]) })
	}
}

func BenchmarkMode(b *testing.B) {
	table := benchTable(b)
	for _, engine := range realEngines() {
		for _, m := range modes {
			b.Run(engine+"/"+string(m), func(b *testing.B) {
				benchQuery(b, clientIn(b, m, ServerOptions{Engine: engine, Threads: 1}, table), "SELECT id, n WHERE name = 'smith'")
			})
		}
	}
}

package client

import (
	"encoding/json"
	"time"

	core "github.com/gopdq/gopdq/internal/client"
	"github.com/gopdq/gopdq/internal/data/value"
)

// Query is a SELECT statement. docs/language.md describes the language.
type Query struct {
	SQL string
	// Args are the values of the ? marks: nil, strings, integers, floats, booleans,
	// [Decimal], *big.Int, *big.Rat, []byte for a BLOB, and time.Time, which is an
	// instant against timestamps and else the date that it shows.
	// A slice of them fills IN (?), with up to 256 values, or 4,096 through an index.
	// $1 is ?1. Marks such as :name take the values in the order in which they first
	// stand, or else by name from a map[string]any, which is then the only argument.
	Args []any
	// MaxRows is the most rows that may match. The server sees it, and the
	// answer's size grows with it. The default is 128, or the padded length of a
	// longer slice in Args, or the owner's cap if lower.
	MaxRows int
	// Scan has every row tested, even where an index would answer.
	Scan bool
	// Top lets LIMIT and DISTINCT work on more matches than MaxRows. The server then sees
	// what ORDER BY orders the rows by, or what DISTINCT compares.
	Top bool
	// Progress, if not nil, hears how much of the work is done, from 0 to 1. It
	// is called from one goroutine at a time.
	Progress func(done float64)

	_ struct{}
}

func (q Query) core() core.Query {
	return core.Query{SQL: q.SQL, Args: q.Args, MaxRows: q.MaxRows, Scan: q.Scan, Top: q.Top, Progress: q.Progress}
}

// Decimal is an exact number, spelled in digits with no exponent.
type Decimal = json.Number

// Result is the answer to a query.
type Result struct {
	Columns []string
	// Types has each column's type, named as in [Column], or "" where only its cells
	// tell. Floats, sums and other arithmetic are "decimal", with any kind of number.
	Types []string
	// Rows holds nil, string, int64, [Decimal], float64 for quotients and
	// averages, and time.Time, in UTC, for dates.
	Rows [][]any
	// Notes say why the rows may not be the ones that were meant: a constant that cannot
	// match, or a guess that a URL's server made in reading its file. The Logger hears them too.
	Notes []string
	Stats Stats

	_ struct{}
}

// Stats tells what a query cost.
type Stats struct {
	// Rows is the size of the table. Matches counts those that met the condition.
	Rows, Matches int
	// Prepare is the client's time before the query leaves, with making and
	// sending keys. Answer is the server's time. Recover is the client's after it.
	Prepare, Answer, Recover time.Duration
	// KeyBytes is 0 when the server already held the keys.
	QueryBytes, AnswerBytes, KeyBytes int64
	// DirectoryBytes counts an index's directory, unless it was at hand, or the server's
	// description of the expressions and groups that it computed.
	DirectoryBytes int64
	// Access is "index" or "scan".
	Access string
	// Ring is the degree of the largest ring, and LogQP the bits of its modulus.
	Ring, LogQP    int
	Kernel, Engine string

	_ struct{}
}

func resultOf(r *core.Result) *Result {
	s := r.Stats
	result := &Result{Columns: r.Columns, Types: r.Types, Rows: make([][]any, len(r.Rows)), Notes: r.Notes, Stats: Stats{
		Rows: s.Rows, Matches: s.Matches, Prepare: s.Prepare, Answer: s.Answer, Recover: s.Recover,
		QueryBytes: s.QueryBytes, AnswerBytes: s.AnswerBytes, KeyBytes: s.KeyBytes,
		Ring: s.Ring, LogQP: s.LogQP, Access: s.Access, DirectoryBytes: s.DirectoryBytes, Kernel: s.Kernel, Engine: s.Engine,
	}}
	for i, row := range r.Rows {
		result.Rows[i] = value.Native(row)
	}
	return result
}

package bench

import (
	"context"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/pdq"
)

// LookupFigures is what a query through an index costs.
type LookupFigures struct {
	AnswerFigures
	Keys int `json:"keys"`
	// Build is the server's time to sort, seal and prepare the index.
	Build          Millis `json:"build_ms"`
	DirectoryBytes int64  `json:"directory_bytes"`
}

const listQuery = "SELECT a, b, c, d, e, f FROM bench WHERE k IN (?)"

// Lookup is Answer with an index on the key. With more than one key, the query lists
// others besides that of the matches, which are spread over the index and match no row.
func Lookup(ctx context.Context, w Workload, keys int, memory int64) (LookupFigures, error) {
	if keys < 1 || keys > shape.MaxKeys {
		return LookupFigures{}, fault.Usage("--keys %d is outside 1 to %d", keys, shape.MaxKeys)
	}
	drawn, table, err := drawTable(ctx, w)
	if err != nil {
		return LookupFigures{}, err
	}
	start := time.Now()
	server, err := pdq.NewServer(pdq.ServerOptions{Engine: w.Engine, Threads: w.Threads, Memory: memory, MaxWork: maxWork, Indexes: []string{"k"}}, table)
	if err != nil {
		return LookupFigures{}, err
	}
	figures := LookupFigures{Keys: keys, Build: millis(time.Since(start))}
	list := append(drawn.absent(keys-1), drawn.key)
	var first pdq.Stats
	figures.AnswerFigures, first, err = drawn.measure(ctx, server, pdq.Query{SQL: listQuery, Args: []any{list}}, w)
	figures.DirectoryBytes = first.DirectoryBytes
	return figures, err
}

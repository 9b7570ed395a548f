package bench

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"
	"time"

	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/pdq"
)

const (
	maxRows = 50_000_000     // the most that a table may have
	maxWork = 24 * time.Hour // so that no table is refused for its time
)

// AnswerFigures is what one private query costs.
type AnswerFigures struct {
	Rows    int `json:"rows"`
	Matches int `json:"matches"`
	// Answer is the server's time, with as much of the table prepared as its
	// memory allows.
	Answer Millis `json:"answer_ms"`
	// ColdAnswer is that of the first query, with nothing prepared.
	ColdAnswer Millis `json:"cold_answer_ms"`
	// Prepare and Recover are the client's times. ColdPrepare includes the keys.
	Prepare     Millis `json:"prepare_ms"`
	ColdPrepare Millis `json:"cold_prepare_ms"`
	Recover     Millis `json:"recover_ms"`
	QueryBytes  int64  `json:"query_bytes"`
	AnswerBytes int64  `json:"answer_bytes"`
	KeyBytes    int64  `json:"key_bytes"`
	// PeakBytes is the most memory that the whole process has held, where known.
	PeakBytes int64  `json:"peak_bytes,omitempty"`
	Ring      int    `json:"ring"`
	LogQP     int    `json:"log_qp"`
	Threads   int    `json:"threads"`
	Kernel    string `json:"kernel"`
	Engine    string `json:"engine"`
}

var errWrongRows = errors.New("the query returned other rows than those that match")

// Answer runs the standard workload: one equality on a 31-bit key, returning 48
// random bytes a row, with as many matches as the query allows. memory is that of
// pdq.ServerOptions.
func Answer(ctx context.Context, w Workload, memory int64) (AnswerFigures, error) {
	drawn, table, err := drawTable(ctx, w)
	if err != nil {
		return AnswerFigures{}, err
	}
	server, err := pdq.NewServer(pdq.ServerOptions{Engine: w.Engine, Threads: w.Threads, Memory: memory, MaxWork: maxWork}, table)
	if err != nil {
		return AnswerFigures{}, err
	}
	figures, _, err := drawn.measure(ctx, server, pdq.Query{SQL: standardQuery, Args: []any{drawn.key}}, w)
	return figures, err
}

func drawTable(ctx context.Context, w Workload) (*standardTable, *pdq.Table, error) {
	if err := w.check("--rows", maxRows); err != nil {
		return nil, nil, err
	}
	if _, err := engines.Find(w.Engine); err != nil { // before the table is drawn
		return nil, nil, err
	}
	drawn := newStandardTable(w)
	table, err := drawn.load(ctx)
	debug.FreeOSMemory() // the table's text is not to be collected on the clock
	return drawn, table, err
}

// measure runs a query for the matches, and also returns what its first run cost.
func (t *standardTable) measure(ctx context.Context, server *pdq.Server, q pdq.Query, w Workload) (_ AnswerFigures, first pdq.Stats, _ error) {
	client := pdq.Local(server, pdq.ClientOptions{Threads: w.Threads})
	var prepares, answers, recovers samples
	for run := range 1 + w.Runs {
		q.MaxRows, q.Progress = w.Sparsity, func(done float64) { w.report(run, done) }
		result, err := client.Query(ctx, q)
		if err != nil {
			return AnswerFigures{}, first, err
		}
		if !slices.EqualFunc(result.Rows, t.matches, slices.Equal) {
			return AnswerFigures{}, first, errWrongRows
		}
		s := result.Stats
		if run == 0 {
			first = s
		}
		prepares, answers, recovers = append(prepares, s.Prepare), append(answers, s.Answer), append(recovers, s.Recover)
	}
	return AnswerFigures{
		Rows: first.Rows, Matches: first.Matches, Answer: answers.median(), ColdAnswer: millis(first.Answer),
		Prepare: prepares.median(), ColdPrepare: millis(first.Prepare), Recover: recovers.median(),
		QueryBytes: first.QueryBytes, AnswerBytes: first.AnswerBytes, KeyBytes: first.KeyBytes, PeakBytes: peakMemory(),
		Ring: first.Ring, LogQP: first.LogQP, Threads: w.Threads, Kernel: first.Kernel, Engine: first.Engine,
	}, first, nil
}

package main

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/data/load/charset"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/sql"
	"github.com/gopdq/gopdq/pdq"
)

// queryFlags are those of query and explain.
type queryFlags struct {
	source    sourceFlags
	maxRows   int
	scan, top bool
	params    params
}

func (f *queryFlags) add(cmd *cobra.Command) {
	f.source.add(cmd)
	cmd.Flags().IntVar(&f.maxRows, "max-rows", 128, "the most rows that may match; the server sees this bound")
	f.params.add(cmd)
	cmd.Flags().BoolVar(&f.scan, "scan", false, "test every row, even where an index would answer")
	cmd.Flags().BoolVar(&f.top, "top", false, "let LIMIT and DISTINCT work on any number of matches; the server sees what orders the rows")
}

// maxSQL is more than the parser takes, so that it is the one to refuse.
const maxSQL = 1 << 20

// prepare takes the arguments SOURCE and SQL.
func (f *queryFlags) prepare(ctx context.Context, cmd *cobra.Command, args []string) (*pdq.Client, pdq.Query, error) {
	q := pdq.Query{SQL: args[1], Scan: f.scan, Top: f.top}
	if cmd.Flags().Changed("max-rows") {
		q.MaxRows = f.maxRows
		if q.MaxRows < 1 {
			return nil, q, usage("--max-rows %d is outside 1 to %d", q.MaxRows, shape.MaxRows)
		}
	}
	if f.params.readsStdin() && slices.Contains(args, "-") {
		return nil, q, usage("only one of the table, the query and a --param-file can come from stdin")
	}
	var err error
	if q.Args, err = f.params.values(ctx, f.source.read.options.Encoding); err != nil {
		return nil, q, err
	}
	if q.SQL == "-" {
		if args[0] == "-" {
			return nil, q, usage("the table and the query cannot both come from stdin")
		}
		text, err := io.ReadAll(io.LimitReader(os.Stdin, maxSQL))
		if err != nil {
			return nil, q, err
		}
		q.SQL = charset.Unicode(text)
	}
	if parsed, err := sql.Parse(q.SQL); err == nil { // the client reports an error
		q.Args = byName(parsed.Named, q.Args)
		if parsed.From != nil {
			f.source.read.options.From = parsed.From.Name
		}
	}
	client, _, err := f.source.connect(ctx, cmd, args[0], false)
	return client, q, err
}

const sourceHelp = `SOURCE is a table's file (CSV, TSV, JSON, .xlsx, SQLite or Parquet), a postgres://
URL, an encrypted table, a server's URL, or - for stdin. SQL may be - to read it from stdin.`

func newQuery() *cobra.Command {
	var flags queryFlags
	var output outputFlags
	var stats string
	cmd := &cobra.Command{
		Use:   "query SOURCE SQL",
		Short: "Run a private query",
		Long:  "Run a private query. On a file, pdq plays both the client and the server.\n\n" + sourceHelp,
		Example: `  pdq query people.csv "SELECT * FROM people WHERE name = 'Smith'"
  pdq query people.csv "SELECT name, born WHERE balance < ?" --param -500 --max-rows 512
  pdq query people.csv "SELECT city, count(*), max(balance) WHERE fold(name) = fold(:who) GROUP BY city" --param who=Muller
  pdq query people.csv "SELECT * WHERE born >= '1990' ORDER BY balance DESC LIMIT 5" --top
  pdq query people.csv --index name "SELECT name, city WHERE name IN (?)" --param-file contacts.txt
  pdq query http://127.0.0.1:8470 "SELECT avg(balance) FROM people WHERE name LIKE 'Sm%'"
  pdq query people.pdq - --key owner.key < query.sql`,
		Args: cobra.ExactArgs(2),
		RunE: interruptible(func(ctx context.Context, cmd *cobra.Command, args []string) error {
			if err := cmp.Or(output.check(), checkStats(stats, args[0])); err != nil {
				return err
			}
			client, q, err := flags.prepare(ctx, cmd, args)
			if err != nil {
				return err
			}
			bar := newBar("querying")
			q.Progress = bar.set
			result, err := client.Query(ctx, q)
			bar.close()
			if err != nil {
				return err
			}
			if stats != "" {
				if err := writeStats(stats, result.Stats); err != nil {
					return err
				}
			}
			return output.write(os.Stdout, result.Columns, slices.Values(result.Rows))
		}),
	}
	flags.add(cmd)
	output.add(cmd, "")
	cmd.Flags().StringVar(&stats, "stats", "", "write times and sizes to this `FILE`, as JSON")
	return cmd
}

// checkStats lets the figures go to a device, such as /dev/stderr, too.
func checkStats(path, source string) error {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		return checkOutput(path, source)
	}
	return nil
}

func millis(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

func writeStats(path string, s pdq.Stats) error {
	encoded, err := json.Marshal(struct {
		Rows        int     `json:"rows"`
		Matches     int     `json:"matches"`
		Prepare     float64 `json:"prepare_ms"`
		Answer      float64 `json:"answer_ms"`
		Recover     float64 `json:"recover_ms"`
		QueryBytes  int64   `json:"query_bytes"`
		AnswerBytes int64   `json:"answer_bytes"`
		KeyBytes    int64   `json:"key_bytes"`
		Ring        int     `json:"ring"`
		LogQP       int     `json:"log_qp"`
		Access      string  `json:"access"`
		Directory   int64   `json:"directory_bytes"`
		Kernel      string  `json:"kernel"`
		Engine      string  `json:"engine"` // last, where released scripts expect it
	}{
		s.Rows, s.Matches, millis(s.Prepare), millis(s.Answer), millis(s.Recover),
		s.QueryBytes, s.AnswerBytes, s.KeyBytes, s.Ring, s.LogQP, s.Access, s.DirectoryBytes, s.Kernel, s.Engine,
	})
	if err != nil {
		return err
	}
	return os.WriteFile(path, append(encoded, '\n'), 0o666)
}

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"math"
	"os"
	"runtime"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/internal/bench"
)

func newBench() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure compression and queries on this machine",
		Long: `Measure compression and queries on this machine. Every result that is timed is also
checked. PDQ_KERNEL=avx2 or PDQ_KERNEL=go in the environment picks a slower kernel.`,
		Example: `  pdq bench paper --plot times.svg
  pdq bench comp --length 16384 --sparsity 16
  pdq bench answer --rows 1048576 --threads 2`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newBenchComp(), newBenchAnswer(), newBenchLookup(), newBenchPaper())
	return cmd
}

// benchFlags are those of every benchmark.
type benchFlags struct {
	bench.Workload
	output outputFlags
}

func (f *benchFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.Engine, "engine", "lattigo", "lattigo or helib")
	cmd.Flags().StringVar(&f.output.format, "format", "table", "table, csv or json")
	choices(cmd, "engine", "lattigo", "helib")
	choices(cmd, "format", "table", "csv", "json")
	f.Threads = 1
}

// measure confines the whole process, with its garbage collector, to the threads
// asked for, and shows progress while it runs.
func measure[T any](f *benchFlags, run func() (T, error)) (figures T, err error) {
	if err := f.output.check(); err != nil {
		return figures, err
	}
	if err := checkThreads(f.Threads); err != nil {
		return figures, err
	}
	cores := runtime.GOMAXPROCS(0)
	if f.Threads == 0 {
		f.Threads = cores
	}
	runtime.GOMAXPROCS(min(f.Threads, cores))
	bar := newBar("measuring")
	defer bar.close()
	f.Progress = bar.set
	return run()
}

const threadsHelp = "cores to use, or 0 for all"

func newBenchComp() *cobra.Command {
	var f benchFlags
	cmd := &cobra.Command{
		Use:   "comp",
		Short: "Time Comp and Decomp of one sparse vector",
		Long: `Time Comp and Decomp of a random sparse vector, in the paper's ring.

comp_ms runs from the encrypted [v; d] to the answer's bytes, with the matrix prepared
(up to ` + humanize.IBytes(bench.MatrixBytes) + ` of it). cold_comp_ms is the first run, which prepares it. decomp_ms runs
from the answer's bytes to the entries, and decode_ms is its part after decryption.`,
		Example: "  pdq bench comp --length 65536 --sparsity 64 --format json",
		Args:    cobra.NoArgs,
		RunE: interruptible(func(ctx context.Context, _ *cobra.Command, _ []string) error {
			figures, err := measure(&f, func() (bench.CompFigures, error) { return bench.Comp(ctx, f.Workload) })
			if err != nil {
				return err
			}
			return writeFigures(os.Stdout, f.output, figures)
		}),
	}
	f.add(cmd)
	cmd.Flags().IntVar(&f.Length, "length", bench.FixedLength, "the vector's length `N`")
	cmd.Flags().IntVar(&f.Sparsity, "sparsity", bench.FixedSparsity, "the number `S` of its entries that are not 0")
	cmd.Flags().IntVar(&f.Threads, "threads", 1, threadsHelp)
	cmd.Flags().IntVar(&f.Runs, "runs", bench.CompRuns, "runs after the first; times are their median")
	return cmd
}

// Tables of more than largeTable rows get one query after the first.
const largeTable = 1 << 21

func newBenchAnswer() *cobra.Command {
	var f benchFlags
	var memory string
	cmd := &cobra.Command{
		Use:   "answer",
		Short: "Time a whole private query on a random table",
		Long: `Time one equality on a 31-bit key that returns 48 random bytes a row, through the
same code as pdq query.

answer_ms is the server's time with as much of the table prepared as --memory allows.
prepare_ms and recover_ms are the client's. The cold times are those of the first
query, which makes the keys and prepares the table. peak_bytes covers both parties
and the reading of the table.`,
		Example: `  pdq bench answer
  pdq bench answer --rows 10000000 --threads 0 --memory none --runs 0`,
		Args: cobra.NoArgs,
		RunE: interruptible(func(ctx context.Context, cmd *cobra.Command, _ []string) error {
			budget, err := benchMemory(memory)
			if err != nil {
				return err
			}
			if f.Length > largeTable && !cmd.Flags().Changed("runs") {
				f.Runs = 1
			}
			figures, err := measure(&f, func() (bench.AnswerFigures, error) { return bench.Answer(ctx, f.Workload, budget) })
			if err != nil {
				return err
			}
			return writeFigures(os.Stdout, f.output, figures)
		}),
	}
	f.add(cmd)
	cmd.Flags().IntVar(&f.Length, "rows", 1<<16, "the table's rows")
	cmd.Flags().IntVar(&f.Sparsity, "sparsity", 64, "the rows that match, which is also the query's --max-rows")
	cmd.Flags().IntVar(&f.Threads, "threads", 1, threadsHelp)
	cmd.Flags().IntVar(&f.Runs, "runs", 5, "queries after the first, or 1 for millions of rows; times are their median")
	cmd.Flags().StringVar(&memory, "memory", "default", "the server's budget: a `SIZE`, default for that of pdq serve, or none for no cache and no limit")
	return cmd
}

func benchMemory(text string) (int64, error) {
	switch text {
	case "none":
		return -1, nil
	case "default":
		return 0, nil
	}
	size, err := humanize.ParseBytes(text)
	if err != nil || size == 0 || size > math.MaxInt64/4 {
		return 0, usage("--memory %q is not a size\nhint: write one such as 2GiB, or none for no cache", text)
	}
	return int64(size), nil
}

// writeFigures prints a flat struct: as one object, one record, or a line a field.
func writeFigures[T any](w io.Writer, output outputFlags, figures T) error {
	if output.format == string(render.JSON) {
		return json.NewEncoder(w).Encode(figures)
	}
	names, values, err := fieldsOf(figures)
	if err != nil {
		return err
	}
	rows := [][]any{values}
	if output.format == string(render.Table) {
		rows = nil
		for i, name := range names {
			rows = append(rows, []any{name, values[i]})
		}
		names = []string{"figure", "value"}
	}
	return output.write(w, names, slices.Values(rows))
}

// fieldsOf returns the JSON names and values of a flat struct, in its order.
func fieldsOf[T any](figures T) (names []string, values []any, err error) {
	encoded, err := json.Marshal(figures)
	if err != nil {
		return nil, nil, err
	}
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.UseNumber()
	for _, err = decoder.Token(); err == nil && decoder.More(); {
		var token json.Token
		token, err = decoder.Token()
		if name, ok := token.(string); ok && len(names) == len(values) {
			names = append(names, name)
		} else {
			values = append(values, token)
		}
	}
	return names, values, err
}

package main

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/bench"
)

func newBenchLookup() *cobra.Command {
	var f benchFlags
	var memory string
	var keys int
	cmd := &cobra.Command{
		Use:   "lookup",
		Short: "Time a private lookup through an index on a random table",
		Long: `Time the query of pdq bench answer with an index on its key, or a list of keys.

build_ms is the server's time to make the index ready. answer_ms is its time for a
lookup, and prepare_ms and recover_ms are the client's. The cold times are those of the
first lookup, which makes the keys and fetches the directory. peak_bytes covers both
parties and the reading of the table.`,
		Example: `  pdq bench lookup
  pdq bench lookup --keys 1000`,
		Args: cobra.NoArgs,
		RunE: interruptible(func(ctx context.Context, _ *cobra.Command, _ []string) error {
			budget, err := benchMemory(memory)
			if err != nil {
				return err
			}
			figures, err := measure(&f, func() (bench.LookupFigures, error) { return bench.Lookup(ctx, f.Workload, keys, budget) })
			if err != nil {
				return err
			}
			return writeFigures(os.Stdout, f.output, figures)
		}),
	}
	f.add(cmd)
	cmd.Flags().IntVar(&f.Length, "rows", 1<<20, "the table's rows")
	cmd.Flags().IntVar(&f.Sparsity, "sparsity", 64, "the rows that match, which is also the query's --max-rows")
	cmd.Flags().IntVar(&keys, "keys", 1, "the keys in the query's list")
	cmd.Flags().IntVar(&f.Threads, "threads", 1, threadsHelp)
	cmd.Flags().IntVar(&f.Runs, "runs", 9, "lookups after the first; times are their median")
	cmd.Flags().StringVar(&memory, "memory", "8GiB", "the server's budget, as a `SIZE`, or none to prepare nothing")
	return cmd
}

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/internal/bench"
)

func newBenchPaper() *cobra.Command {
	var f benchFlags
	var plot string
	cmd := &cobra.Command{
		Use:   "paper",
		Short: "Run the paper's experiments, and print its figures beside ours",
		Long: `Run the experiments of the paper's two tables on one thread, and print its figures
beside ours. The two engines time different algorithms, which give the same sums.

On Lattigo a row is what pdq bench comp measures: TraceComp, which queries run.
With --engine helib it is the paper's Comp, from package compress, in the paper's
setup: m = 16384, p = 65537, r = 1, bits = 100, c = 1, and one ciphertext as the
answer. A time is then the least of a few runs, not their median.`,
		Example: `  pdq bench paper --plot times.svg
  pdq bench paper --engine helib --format csv`,
		Args: cobra.NoArgs,
		RunE: interruptible(func(ctx context.Context, _ *cobra.Command, _ []string) error {
			rows, err := measure(&f, func() (bench.PaperRows, error) { return bench.Paper(ctx, f.Engine, f.Progress) })
			if err != nil {
				return err
			}
			if err := writePaper(os.Stdout, f.output, rows); err != nil || plot == "" {
				return err
			}
			return os.WriteFile(plot, rows.Plot(), 0o666)
		}),
	}
	f.add(cmd)
	cmd.Flags().StringVar(&plot, "plot", "", "also draw the times, with those of earlier schemes, in this SVG `FILE`")
	return cmd
}

func writePaper(w io.Writer, output outputFlags, rows bench.PaperRows) (err error) {
	if output.format == string(render.Table) {
		return writePaperTables(w, rows)
	}
	var names []string
	records := make([][]any, len(rows))
	for i, row := range rows {
		if names, records[i], err = fieldsOf(row); err != nil {
			return err
		}
	}
	return output.write(w, names, slices.Values(records))
}

func writePaperTables(w io.Writer, rows bench.PaperRows) error {
	var out bytes.Buffer
	fmt.Fprintf(&out, "Here: %s, on one thread. Every row was checked by decoding.\n", rows[0].Setup)
	fmt.Fprintln(&out, "Lattigo times TraceComp, which queries run, and HElib the paper's Comp. Both give the same sums.")
	fmt.Fprintf(&out, "The columns marked \"paper\" are from its machine, a %s.\n", bench.PaperMachine)
	for _, table := range []struct {
		title string
		rows  bench.PaperRows
	}{
		{"Varying the sparsity s", rows.BySparsity()},
		{"Varying the length N", rows.ByLength()},
	} {
		fmt.Fprintf(&out, "\n%s\n\n", table.title)
		var cells [][]any
		for _, r := range table.rows {
			cells = append(cells, []any{
				int64(r.Length), int64(r.Sparsity), int64(r.Prime),
				fixed(r.Comp, 1), fixed(r.PaperComp, 0), fixed(r.Decomp, 2), fixed(r.PaperDecomp, 0),
				kilobytes(r.AnswerBytes), kilobytes(r.PaperAnswerBytes), kilobytes(r.KeyBytes), kilobytes(r.PaperKeyBytes),
			})
		}
		columns := []string{"N", "s", "p", "Comp ms", "paper", "Decomp ms", "paper", "answer KB", "paper", "keys KB", "paper"}
		if err := render.Write(&out, render.Table, columns, slices.Values(cells), render.Options{}); err != nil {
			return err
		}
	}
	for _, r := range rows {
		if r.Prime != bench.PaperPrime {
			fmt.Fprintf(&out, "\nN = %d needed p = %d. The scheme requires p > N: with the paper's p = %d,\n"+
				"positions i and i + p have the same power sums, and decode to the wrong row.\n", r.Length, r.Prime, bench.PaperPrime)
		}
	}
	_, err := out.WriteTo(w)
	return err
}

func fixed[T ~float64](x T, places int) json.Number {
	return json.Number(fmt.Sprintf("%.*f", places, x))
}

func kilobytes(size int) json.Number { return fixed(float64(size)/1000, 1) }

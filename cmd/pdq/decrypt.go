package main

import (
	"cmp"
	"context"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/base/atomicfile"
	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/pdq"
)

func newDecrypt() *cobra.Command {
	var output outputFlags
	var keyPath, out string
	cmd := &cobra.Command{
		Use:   "decrypt FILE --key KEY",
		Short: "Give back the whole of an encrypted table",
		Long: `Give back the whole of an encrypted table. The CSV holds every cell exactly:
pass --raw=false to guard cells that a spreadsheet would run as formulas.`,
		Example: `  pdq decrypt people.pdq --key owner.key -o people.csv`,
		Args:    cobra.ExactArgs(1),
		RunE: interruptible(func(ctx context.Context, cmd *cobra.Command, args []string) error {
			if err := cmp.Or(output.check(), checkOutput(out, args[0])); err != nil {
				return err
			}
			output.raw = output.raw || !cmd.Flags().Changed("raw")
			key, err := ownersKey("decrypt", keyPath)
			if err != nil {
				return err
			}
			t, err := pdq.Open(ctx, args[0], pdq.ReadOptions{})
			if err != nil {
				return err
			}
			note(t.Notes()...)
			columns, rows, err := pdq.Decrypt(ctx, t, key)
			if err != nil {
				return err
			}
			write := func(w io.Writer) (failed error) {
				err := output.write(w, columns, func(yield func([]any) bool) {
					for row, err := range rows {
						failed = err
						if err != nil || !yield(row) {
							return
						}
					}
				})
				return cmp.Or(failed, err)
			}
			if out == "" {
				return write(os.Stdout)
			}
			return atomicfile.Replace(out, 0o600, write)
		}),
	}
	output.add(cmd, render.CSV)
	cmd.Flags().StringVar(&keyPath, "key", "", "the owner's key `FILE`")
	cmd.Flags().StringVarP(&out, "output", "o", "", "the `FILE` to write (default stdout)")
	return cmd
}

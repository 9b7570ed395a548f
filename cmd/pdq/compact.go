package main

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/pdq"
)

func newCompact() *cobra.Command {
	var o pdq.CompactOptions
	var keyPath, newKeyPath string
	cmd := &cobra.Command{
		Use:   "compact TABLE --key KEY",
		Short: "Fold appended rows into an encrypted table, or change it",
		Long: `Write an encrypted table anew, with its appended rows folded in, in the newest format.
The new file replaces the old one whole or not at all.`,
		Example: `  pdq compact people.pdq --key owner.key
  pdq compact people.pdq --key owner.key --index name --index city,born
  pdq compact people.pdq --key owner.key --delete-where "born < '1930-01-01'" --new-key next.key`,
		Args: cobra.ExactArgs(1),
		RunE: interruptible(func(ctx context.Context, cmd *cobra.Command, args []string) error {
			key, err := ownersKey("compact", keyPath)
			if err := cmp.Or(err, checkThreads(o.Threads)); err != nil {
				return err
			}
			if cmd.Flags().Changed("delete-where") && strings.TrimSpace(o.DeleteWhere) == "" {
				return usage("--delete-where has no condition\nhint: write one as after WHERE, such as \"id = 7\"")
			}
			if newKeyPath != "" {
				if o.NewKey, err = loadOrMakeKey(newKeyPath); err != nil {
					return err
				}
			}
			if cmd.Flags().Changed("index") {
				o.Indexes = slices.DeleteFunc(append([]string{}, o.Indexes...), func(columns string) bool { return columns == "" })
			}
			bar := newBar("compacting")
			o.Progress = func(written, size int64) {
				if written == 0 {
					announce(args[0], size)
				}
				bar.set(float64(written) / float64(size))
			}
			notes, err := pdq.Compact(ctx, args[0], key, o)
			bar.close()
			return printNotes(notes, err)
		}),
	}
	flags := cmd.Flags()
	flags.StringVar(&keyPath, "key", "", "the owner's key `FILE`")
	flags.StringVar(&newKeyPath, "new-key", "", "move to the key in this `FILE`, which is made if it does not exist")
	flags.StringArrayVar(&o.Indexes, "index", nil, "the `COLUMNS` of an index, in place of all the old ones (repeatable; '' for none)")
	flags.StringSliceVar(&o.Search, "search", nil, "the `COLUMNS` that a scan may compare, in place of the old ones ('' for none)")
	flags.StringVar(&o.DeleteWhere, "delete-where", "", "drop the rows that meet this `CONDITION`")
	addThreadsFlag(cmd, &o.Threads)
	return cmd
}

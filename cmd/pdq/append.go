package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/client/owner"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/data/calendar"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/pdq"
)

func newAppend() *cobra.Command {
	var read readFlags
	var keyPath string
	cmd := &cobra.Command{
		Use:   "append TABLE FILE --key KEY",
		Short: "Add rows to an encrypted table",
		Long: `Add the rows of FILE at the end of an encrypted table's file: all of them or none.
FILE needs the table's columns, in any order, and is read with the table's types.`,
		Example: `  pdq append people.pdq today.csv --key owner.key`,
		Args:    cobra.ExactArgs(2),
		RunE: interruptible(func(ctx context.Context, _ *cobra.Command, args []string) error {
			key, err := ownersKey("append", keyPath)
			if err != nil {
				return err
			}
			s, err := owner.Describe(args[0], (*ownerkey.Key)(key))
			if err != nil {
				return err
			}
			rows, err := read.openLike(ctx, args[1], s)
			if err != nil {
				return err
			}
			return printNotes(pdq.Append(ctx, args[0], rows, key))
		}),
	}
	read.add(cmd)
	cmd.Flags().StringVar(&keyPath, "key", "", "the owner's key `FILE`")
	return cmd
}

// openLike reads new rows with what is known of their table. On their own, a few codes
// might pass for numbers, and a few dates might leave their order open.
func (f readFlags) openLike(ctx context.Context, path string, s *schema.Schema) (t *pdq.Table, err error) {
	if f.options.DateOrder, err = dateOrderLike(s, f.options.DateOrder); err != nil {
		return nil, err
	}
	given := f.types
	f.types = nil
	for _, c := range s.Shown() {
		named := slices.ContainsFunc(given, func(setting string) bool { return strings.HasPrefix(table.Fold(setting), table.Fold(c.Name)+"=") })
		if !named && (c.Kind == table.Text || c.Kind == table.Date) {
			f.types = append(f.types, c.Name+"="+c.Kind.String())
		}
	}
	f.types = append(f.types, given...)
	t, err = f.open(ctx, path)
	if errors.Is(err, pdq.ErrOption) && given == nil && strings.Contains(err.Error(), "no column has that name") {
		return nil, usage("%s lacks some of the table's columns\nhint: the table's columns are: %s", path, strings.Join(s.Names(), ", "))
	}
	return t, err
}

// dateOrderLike returns the --date-order of new rows: the given one, or else the table's
// if its columns have only one.
func dateOrderLike(s *schema.Schema, given string) (string, error) {
	names := map[calendar.Orders]string{calendar.DayFirst: "dmy", calendar.MonthFirst: "mdy", calendar.YearFirst: "ymd"}
	var orders calendar.Orders
	for _, c := range s.Shown() {
		orders |= c.DateOrder
		if c.Collation == table.Instant && c.DateOrder != 0 && given != "" && !strings.EqualFold(given, names[c.DateOrder]) {
			return "", usage("column %q keeps timestamps as they are written, and reads them in the order %v\n"+
				"hint: write the new ones in that order, or as in 2024-01-31 09:30, and leave out --date-order", c.Name, c.DateOrder)
		}
	}
	return cmp.Or(given, names[orders]), nil
}

func ownersKey(command, path string) (*pdq.Key, error) {
	if path == "" {
		return nil, usage("%s needs --key\nhint: give the key that the table was encrypted with", command)
	}
	return pdq.LoadKey(path)
}

func printNotes(notes []string, err error) error {
	if err == nil {
		note(notes...)
	}
	return err
}

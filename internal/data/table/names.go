package table

import (
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
)

// Names lists columns as an owner names them, each as "column" or "table.column".
type Names []string

// Allow reports whether the list has this column. The nil list has all.
func (n Names) Allow(t *Table, column string) bool { return n == nil || n.Has(t, column) }

// Has reports whether the list names this column.
func (n Names) Has(t *Table, column string) bool {
	return slices.ContainsFunc(n, func(name string) bool {
		return Fold(name) == Fold(column) || Fold(name) == Fold(t.Name+"."+column) || t.Alias != "" && Fold(name) == Fold(t.Alias+"."+column)
	})
}

// Check refuses a name that is no column of these tables, since a misspelled
// restriction would not be the one that the owner meant.
func (n Names) Check(tables ...*Table) error {
	for _, name := range n {
		has := func(t *Table) bool {
			return slices.ContainsFunc(slices.Concat(t.Columns, t.Fields), func(c *Column) bool { return Names{name}.Has(t, c.Name) })
		}
		if !slices.ContainsFunc(tables, has) {
			return fault.Usage("there is no column %q\nhint: pdq schema lists the columns", name)
		}
	}
	return nil
}

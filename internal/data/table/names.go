package table

import (
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
)

// Names lists columns as an owner names them, each as "column" or "table.column".
type Names []string

// Allow reports whether the list has this column. The nil list has all.
func (n Names) Allow(table, column string) bool {
	return n == nil || slices.ContainsFunc(n, func(name string) bool {
		return Fold(name) == Fold(column) || Fold(name) == Fold(table+"."+column)
	})
}

// Check refuses a name that is no column of these tables, since a misspelled
// restriction would not be the one that the owner meant.
func (n Names) Check(tables ...*Table) error {
	for _, name := range n {
		has := func(t *Table) bool {
			return slices.ContainsFunc(t.Columns, func(c *Column) bool { return Names{name}.Allow(t.Name, c.Name) })
		}
		if !slices.ContainsFunc(tables, has) {
			return fault.Usage("there is no column %q\nhint: pdq schema lists the columns", name)
		}
	}
	return nil
}

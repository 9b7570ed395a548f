package index

import (
	"encoding/csv"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/query/bind"
)

// Resolve returns the columns that an owner's --index names in a table, or nil if
// the table lacks one. It is a list of names with commas between, each as "column" or
// "table.column", and in double quotes if it holds a comma. A part may also be an
// expression, once AddComputed has given the table its column.
func Resolve(s *schema.Schema, definition string) ([]int, error) {
	names := []string{definition}
	if find(s, definition) < 0 {
		names = Names(definition)
	}
	var key []int
	for _, name := range names {
		column := find(s, name)
		if column < 0 {
			return resolveExpressions(s, definition)
		}
		column = s.StandIn(column, table.Key)
		if slices.Contains(key, column) {
			return nil, fault.Usage("--index %s names column %q twice", definition, s.Columns[column].Name)
		}
		key = append(key, column)
	}
	if len(key) > schema.MaxKeyColumns {
		return nil, fault.Usage("--index %s has more than %d columns\nhint: the first few are enough to find a row", definition, schema.MaxKeyColumns)
	}
	return key, nil
}

// Names returns the names in a definition. What cannot be read has none.
func Names(definition string) []string {
	reader := csv.NewReader(strings.NewReader(definition))
	reader.TrimLeadingSpace, reader.LazyQuotes = true, true
	names, _ := reader.Read()
	return names
}

func find(s *schema.Schema, name string) int {
	for _, spelling := range []string{name, strings.TrimSpace(name)} {
		if column := s.Find(spelling); column >= 0 {
			return column
		}
		if rest, ok := strings.CutPrefix(table.Fold(spelling), table.Fold(s.Name)+"."); ok {
			return s.Find(rest)
		}
	}
	return -1
}

// ErrNoColumn refuses a definition that no table can resolve, such as this one.
func ErrNoColumn(definition string, s *schema.Schema) error {
	if _, err := bind.IndexKey(s, definition); err != nil && strings.Contains(definition, "(") {
		return fault.Usage("--index %q: %v", definition, err)
	}
	const shown = 12
	names := s.Names()
	if len(names) > shown {
		names = append(names[:shown], "...")
	}
	return fault.Usage("--index %q names a column that there is not\nhint: %s has the columns %s", definition, s.Name, strings.Join(names, ", "))
}

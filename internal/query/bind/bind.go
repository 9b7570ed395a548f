// Package bind resolves a parsed query against a schema. It yields the shape
// that is sent, the constants that are encrypted, and the work left to the client.
package bind

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// DefaultMaxRows is the bound s of a query that names none.
const DefaultMaxRows = 128

// Statement is a parsed query with the values of its ? marks.
type Statement struct {
	text   string
	parsed *sql.Select
	args   []value.Value
	// lists has the values of each mark that stands for several.
	lists map[int][]value.Value
}

// Parse reads a query.
func Parse(text string, args []value.Value) (*Statement, error) {
	parsed, err := sql.Parse(text)
	if err != nil {
		return nil, fault.As(fault.ErrQuery, err)
	}
	if parsed.Params != len(args) {
		return nil, fault.New(fault.ErrQuery, "the query has %d ? marks and %d values\nhint: give one value (--param) for each mark",
			parsed.Params, len(args))
	}
	return &Statement{text: text, parsed: parsed, args: args}, nil
}

// Table returns which of the tables the query is about.
func (s *Statement) Table(catalog schema.Catalog) (string, error) {
	from, names := s.parsed.From, catalog.Names()
	if from == nil {
		if len(catalog.Tables) == 1 {
			return catalog.Tables[0], nil
		}
		return "", fault.New(fault.ErrQuery, "the query names no table\nhint: add FROM with one of: %s", strings.Join(names, ", "))
	}
	for _, name := range names {
		if table.Fold(name) == table.Fold(from.Name) {
			return name, nil
		}
	}
	for _, name := range catalog.Names() {
		alias, ok := catalog.Aliases[name]
		if ok && table.Fold(alias) == table.Fold(from.Name) {
			return name, nil
		} else if ok {
			names = append(names, alias)
		}
	}
	return "", fault.As(fault.ErrQuery, s.errorf(from, "there is no table %q", from.Name).WithHint("%s", suggest(from.Name, names, "tables")))
}

func (s *Statement) errorf(at sql.Expr, format string, args ...any) *sql.Error {
	return sql.Errorf(s.text, at.Where(), format, args...)
}

// suggest names the nearest of the names, or lists them if none is near.
func suggest(wrong string, names []string, what string) string {
	distance := func(name string) int {
		return levenshtein.ComputeDistance(clip(table.Fold(wrong)), clip(table.Fold(name)))
	}
	if len(names) > 0 {
		nearest := slices.MinFunc(names, func(a, b string) int { return distance(a) - distance(b) })
		if distance(nearest) <= max(2, len(nearest)/3) {
			return "did you mean \"" + nearest + "\"?"
		}
	}
	const shown = 12
	if len(names) > shown {
		names = append(names[:shown:shown], "... (pdq schema lists them all)")
	}
	return "the " + what + " are: " + strings.Join(names, ", ")
}

// clip keeps a name short enough for a quadratic comparison.
func clip(name string) string { return name[:min(len(name), 200)] }

// Query is a statement bound to a table.
type Query struct {
	Shape shape.Shape
	// Constants has an entry for each of the condition's leaves.
	Constants []shape.Constants
	// Notes say why the result may not be what was meant. They quote no constant.
	Notes []string
	Output

	refusal error // the first for a constant
}

type binder struct {
	*Statement
	schema *schema.Schema
	query  *Query
	// anyName takes every name for the first column.
	anyName bool
	// fetched holds, for each column that the client needs, its place in a row.
	fetched    map[int]*int
	aliases    map[string]int // the places, from 1, of the select list's, once it is bound
	aggregated sql.Expr       // the first aggregate
	bare       sql.Expr       // the first column outside one
	// listed is the size of the longest list that raises the default bound.
	listed int
}

// Bind resolves the statement. maxRows is the bound s, or 0 for the default.
func (s *Statement) Bind(t *schema.Schema, maxRows int) (*Query, error) {
	b := &binder{Statement: s, schema: t, query: &Query{}, fetched: map[int]*int{}}
	err := b.bind(maxRows)
	q := b.query
	if err == nil {
		_, q.Shape.Informed = q.Shape.Misled(t)
		err = q.Shape.Allowed(t)
	}
	switch {
	case err != nil:
		return nil, fault.As(fault.ErrQuery, cmp.Or(q.refusal, err))
	case q.refusal != nil:
		return q, &ConstantError{fault.As(fault.ErrQuery, q.refusal)}
	}
	return q, nil
}

func (b *binder) bind(maxRows int) (err error) {
	q := &b.query.Shape
	if err := b.output(); err != nil {
		return err
	}
	if b.parsed.Where == nil {
		q.Where = b.fixed(true)
	} else if q.Where, err = b.condition(b.parsed.Where, false); err != nil {
		return err
	}
	if b.aggregated != nil {
		if b.bare != nil {
			return b.errorf(b.bare, "a column cannot stand beside an aggregate, since GROUP BY is not supported").
				WithHint("ask for the rows and the totals in two queries")
		}
		return nil
	}
	q.MaxRows = cmp.Or(maxRows, min(max(DefaultMaxRows, b.listed), cmp.Or(b.schema.MaxRows, shape.MaxRows)))
	q.Columns = slices.Sorted(maps.Keys(b.fetched))
	for place, column := range q.Columns {
		*b.fetched[column] = place
	}
	return nil
}

func (b *binder) namesTable(name string) bool {
	from, folded := b.parsed.From, table.Fold(name)
	return folded == table.Fold(b.schema.Name) || folded == table.Fold(b.parsed.Alias) || from != nil && folded == table.Fold(from.Name)
}

// column resolves a name: a column's, or else the alias of one.
func (b *binder) column(name *sql.Name) (int, error) {
	if b.anyName {
		return 0, nil
	}
	if name.Table != "" && !b.namesTable(name.Table) {
		err := b.errorf(name, "the query has no table %q", name.Table)
		if field := name.Table + "." + name.Name; b.schema.Find(field) >= 0 {
			err.Hint = "a nested field goes in double quotes as a whole: " + strconv.Quote(field)
		}
		return 0, err
	}
	if i := b.schema.Find(name.Name); i >= 0 {
		return i, nil
	}
	for _, item := range b.parsed.Items {
		if aliased, ok := item.Expr.(*sql.Name); ok && table.Fold(item.Alias) == table.Fold(name.Name) {
			if i := b.schema.Find(aliased.Name); i >= 0 {
				return i, nil
			}
		}
	}
	hint := suggest(name.Name, b.schema.Names(), "columns")
	if !strings.HasPrefix(hint, "did") {
		hint += "; text goes in single quotes"
	}
	return 0, b.errorf(name, "%s has no column %q", b.schema.Name, name.Name).WithHint("%s", hint)
}

// Package bind resolves a parsed query against a schema. It yields the shape
// that is sent, the constants that are encrypted, and the work left to the client.
package bind

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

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
	now   time.Time
	// Top allows the server to see what orders the rows: see [Query.Top].
	Top bool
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
	return &Statement{text: text, parsed: parsed, args: args, now: time.Now()}, nil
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
	// Shape answers the query in one round: with totals where it has one group and only
	// counts and sums, and otherwise with the matching rows.
	Shape shape.Shape
	// Constants has an entry for each of the condition's leaves.
	Constants []shape.Constants
	// Schema is the table's, with a column for each of Computed. The condition reads
	// the first Tested of those, and totals the others.
	Schema   *schema.Schema
	Computed []Public
	Tested   int
	// implied has a list for each item of the row values that every match is among.
	implied          []shape.Condition
	impliedConstants []shape.Constants
	// Inputs are the columns from which the result follows, ascending.
	Inputs []int
	// Grouping is nil where the result has a row for each match.
	Grouping *Grouping
	// Top says that LIMIT and DISTINCT are to work on more matches than an answer holds,
	// for which the server has to see Order or the Grouping. That is so where the user
	// asks, and where there is no WHERE, so that the matches are known to be too many.
	Top bool
	// Filtered says that there is a WHERE, and Partial that the result is what LIMIT or
	// DISTINCT leaves of rows, so that Top may apply.
	Filtered, Partial bool
	// Notes say why the result may not be what was meant. They quote no constant.
	Notes []string
	Output

	refusal error // the first for a constant
}

type binder struct {
	*Statement
	schema *schema.Schema
	query  *Query
	// anyName takes every name for the first column, and untyped every parameter for
	// a value of any type.
	anyName, untyped bool
	// hidden marks the computed columns that hold a secret.
	hidden map[int]bool
	// leafAt is the leaf of WHERE that is being bound.
	leafAt sql.Expr
	// grouping collects the aggregates, and aggregated is the first.
	grouping   *Grouping
	aggregated sql.Expr
	// listed is the size of the longest list that raises the default bound.
	listed int
	// listMark is a mark that is given a list, while listValue of that is bound.
	listMark  *sql.Param
	listValue value.Value
	// steps counts the terms that have been bound.
	steps int
}

func (s *Statement) binder(t *schema.Schema) *binder {
	return &binder{Statement: s, schema: t, query: &Query{}, hidden: map[int]bool{}, grouping: &Grouping{}}
}

// Bind resolves the statement. maxRows is the bound s, or 0 for the default.
func (s *Statement) Bind(t *schema.Schema, maxRows int) (*Query, error) {
	b := s.binder(t)
	err := b.bind(maxRows)
	q := b.query
	q.Schema = b.schema
	if err == nil {
		_, q.Shape.Informed = q.Shape.Misled(q.Schema)
		err = q.Shape.Allowed(q.Schema)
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
	q, s := b.query, &b.query.Shape
	q.Filtered = b.parsed.Where != nil
	if !q.Filtered {
		s.Where = b.fixed(true)
	} else if s.Where, err = b.condition(b.parsed.Where, false); err != nil {
		return err
	}
	b.imply(b.parsed.Where)
	q.Tested, b.leafAt = len(q.Computed), nil
	bound := cmp.Or(maxRows, min(max(DefaultMaxRows, b.listed), cmp.Or(b.schema.MaxRows, shape.MaxRows)))
	q.Partial = b.parsed.Limit != nil || b.parsed.Distinct
	q.Top = q.Partial && b.schema.Rows > bound && (b.Top || !q.Filtered)
	if err := b.output(); err != nil {
		return err
	}
	q.Inputs = q.inputs()
	if g := q.Grouping; g != nil && len(g.Keys)+len(g.Sets) == 0 {
		s.Totals = g.Totals
	} else {
		s.MaxRows, s.Columns = bound, q.Inputs
	}
	return nil
}

// ReadingAll returns the shape that fetches every match through an index, however many,
// so that the client can work out all else.
func (q *Query) ReadingAll() shape.Shape {
	s := shape.Shape{Where: q.Shape.Where, Columns: q.Inputs}
	if len(s.Columns) == 0 { // any will do, which is what tells it from a count
		s.Columns = []int{0}
	}
	return s
}

func (q *Query) inputs() (columns []int) {
	read := q.nodes()
	if q.Grouping != nil {
		read = q.Grouping.nodes()
	}
	for _, n := range read {
		columns = append(columns, n.Columns()...)
	}
	slices.Sort(columns)
	return slices.Compact(columns)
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

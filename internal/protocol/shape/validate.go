package shape

import (
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
)

// Limits on a query.
const (
	MaxConditions = 64
	MaxList       = 256  // values after IN, in a scan
	MaxKeys       = 4096 // the same through an index
	MaxPart       = 127  // characters between two % signs
	MaxParts      = 16
	MaxRows       = 16384
	MaxTotals     = 64
	maxFormula    = 64 // operands in one total
	maxNumberBits = 400
)

func refuse(format string, args ...any) error { return fault.New(fault.ErrQuery, format, args...) }

// Validate reports whether a scan may answer the query. Both parties call it.
func (s *Shape) Validate(t *schema.Schema) error {
	if err := s.Allowed(t); err != nil {
		return err
	}
	if t.IndexOnly {
		return indexOnly(t)
	}
	for _, leaf := range s.Where.Leaves() {
		if leaf.Op == In && leaf.Size > MaxList {
			return refuse("the IN list has more than the %d values that a scan takes\n"+
				"hint: an index takes %d: use --index %s where the table is served, or split the list", MaxList, MaxKeys, t.IndexName([]int{leaf.Column}))
		}
	}
	if column, misled := s.Misled(t); misled && !s.Informed {
		return refuse("column %q does not compare as plain text, which this client would take it for\nhint: upgrade the client", t.Columns[column].Name)
	}
	return limitsOf(t).check(s, t)
}

func indexOnly(t *schema.Schema) error {
	const refusal = "%s is served through its indexes alone, and this query would be a scan\nhint: "
	if len(t.Indexes) == 0 {
		return refuse(refusal+"it has none; ask its owner for one", t.Name)
	}
	how := "bound the leading columns of an index"
	if t.TwoSided {
		how = "give every column of an index with = or IN"
	}
	return refuse(refusal+"%s; the indexes are: %s", t.Name, how, strings.Join(t.IndexNames(), "; "))
}

// Allowed reports whether the table's owner allows the query, and whether it is
// within the limits that hold however it is answered.
func (s *Shape) Allowed(t *schema.Schema) error {
	switch {
	case s.MaxRows < 0 || s.MaxRows > MaxRows:
		return refuse("--max-rows %d is outside 1 to %d", s.MaxRows, MaxRows)
	case t.MaxRows > 0 && s.MaxRows > t.MaxRows:
		return refuse("the owner of %s allows at most %d rows a query\nhint: use --max-rows %[2]d", t.Name, t.MaxRows)
	case len(s.Totals) > MaxTotals:
		return refuse("the query has %d aggregates, more than %d\nhint: split it in two", len(s.Totals), MaxTotals)
	case s.Aggregate() && len(s.Columns) > 0, !s.Aggregate() && len(s.Totals) > 0:
		return refuse("a query returns rows or totals, not both")
	}
	for i, column := range s.Columns {
		if i > 0 && column <= s.Columns[i-1] {
			return refuse("the columns to return are not in ascending order")
		}
		if err := returnable(t, column); err != nil {
			return err
		}
	}
	for _, total := range s.Totals {
		budget := maxFormula
		if err := total.Of.validate(t, total.Sum || !total.Of.IsColumn(), &budget); err != nil {
			return err
		}
	}
	leaves := s.Where.Leaves()
	if len(leaves) > MaxConditions {
		return refuse("WHERE has %d conditions, more than %d\nhint: join equalities on one column with IN", len(leaves), MaxConditions)
	}
	return s.Where.validate(t)
}

func returnable(t *schema.Schema, column int) error {
	if column < 0 || column >= len(t.Columns) {
		return refuse("%s has no column number %d", t.Name, column)
	}
	if t.Columns[column].NoReturn {
		return refuse("the owner of %s does not allow column %q to be returned\nhint: pdq schema shows the columns that are", t.Name, t.Columns[column].Name)
	}
	return nil
}

func searchable(t *schema.Schema, column int) error {
	if column < 0 || column >= len(t.Columns) {
		return refuse("%s has no column number %d", t.Name, column)
	}
	return limitsOf(t).searchable(t.Name, &t.Columns[column])
}

func (f Formula) validate(t *schema.Schema, numeric bool, budget *int) error {
	switch {
	case f.Operator != "" && f.Number != nil, f.Operator == "" && f.Operands != nil:
		return refuse("a formula is an operation, a number or a column, and only one of them")
	case f.Operator != "":
		if !slices.Contains([]string{"+", "-", "*"}, f.Operator) || len(f.Operands) != 2 {
			return refuse("count, sum and avg take arithmetic with +, - and * only\nhint: divide the sum instead")
		}
		if err := f.Operands[0].validate(t, true, budget); err != nil {
			return err
		}
		return f.Operands[1].validate(t, true, budget)
	case *budget == 0:
		return refuse("an aggregate has more than %d operands", maxFormula)
	case f.Number != nil:
		*budget--
		if f.Number.BitLen() > maxNumberBits || f.Scale < 0 || f.Scale > maxNumberBits/4 {
			return refuse("a number in an aggregate has more than 100 digits")
		}
		return nil
	}
	*budget--
	if err := returnable(t, f.Column); err != nil {
		return err
	}
	if c := &t.Columns[f.Column]; numeric && !c.Numeric() {
		return refuse("column %q holds %s, and only numbers can be summed", c.Name, c.Kind)
	}
	return nil
}

func (c *Condition) validate(t *schema.Schema) error {
	switch c.Op {
	case And, Or:
		if len(c.Terms) < 2 {
			return refuse("AND and OR need two conditions")
		}
		for i := range c.Terms {
			if err := c.Terms[i].validate(t); err != nil {
				return err
			}
		}
		return nil
	case Fixed:
		return nil
	case Null, In, Order, Between, Like, Columns:
	default:
		return refuse("the kind of condition is unknown here\nhint: the server may be older than the client")
	}
	if err := searchable(t, c.Column); err != nil {
		return err
	}
	switch {
	case c.Op == In && (c.Size < 1 || c.Size > MaxKeys):
		return refuse("an IN list may have at most %d values\nhint: split the list over several queries", MaxKeys)
	case c.Op == Columns:
		return searchable(t, c.Other)
	case c.Op == Like:
		return c.validateLike()
	}
	return nil
}

func (c *Condition) validateLike() error {
	if len(c.Parts) == 0 || len(c.Parts) > MaxParts {
		return refuse("a LIKE pattern may have at most %d %% signs\nhint: shorten the pattern", MaxParts-1)
	}
	for i, size := range c.Parts {
		end := len(c.Parts) > 1 && (i == 0 || i == len(c.Parts)-1)
		if size < 0 || size > MaxPart || size == 0 && !end {
			return refuse("a LIKE pattern may have at most %d characters between its %% signs\nhint: shorten the pattern", MaxPart)
		}
	}
	return nil
}

// Package shape splits a query into what the server learns, the Shape, and
// what it does not, the Constants.
package shape

import (
	"math/big"
	"slices"

	"github.com/gopdq/gopdq/internal/data/value"
)

// Shape is the public part of a query.
type Shape struct {
	// View, if not nil, stands in for the table. The columns below are its own.
	View  *View     `json:"view,omitempty"`
	Where Condition `json:"where"`
	// Columns lists the columns to return, ascending. MaxRows is the bound s.
	Columns []int `json:"columns,omitempty"`
	MaxRows int   `json:"max_rows,omitempty"`
	// Totals lists what to count and sum instead, when MaxRows is 0. The number
	// of matches comes back in any case.
	Totals []Total `json:"totals,omitempty"`
	// Informed says that the client has read the columns' traits. It is set only
	// where a client that has not would be refused: see Misled.
	Informed bool `json:"informed,omitempty"`
}

// Op is a kind of condition.
type Op string

// The kinds of condition. Negation has been pushed down to the leaves, so every
// condition is either true of a row or not, and NULL needs no third value.
const (
	And     Op = "and"
	Or      Op = "or"
	Fixed   Op = "fixed"   // true of every row or of none
	Null    Op = "null"    // IS NULL and IS NOT NULL
	In      Op = "in"      // = is a list of one
	Order   Op = "order"   // < <= > >=
	Between Op = "between" // and NOT BETWEEN
	Like    Op = "like"
	Columns Op = "columns" // any comparison of Column with Other
)

// Condition is a node of the WHERE clause.
type Condition struct {
	Op     Op          `json:"op"`
	Terms  []Condition `json:"terms,omitempty"`
	Column int         `json:"column,omitempty"`
	Other  int         `json:"other,omitempty"`
	// Not negates In and Like. The other leaves hide it in their Constants.
	Not bool `json:"not,omitempty"`
	// Size is the padded length of an In list.
	Size int `json:"size,omitempty"`
	// Parts are the padded lengths of a pattern's runs between % signs. The
	// first or last is 0 where the pattern starts or ends with %.
	Parts []int `json:"parts,omitempty"`
}

// Constants is the secret part of one leaf of a Condition.
type Constants struct {
	// Operator is the comparison of an Order or Columns.
	Operator string
	// Not negates Fixed (to no row), Null and Between.
	Not bool
	// Values holds an In list, an Order's bound or a Between's two, as keys: see
	// [value.Value.Against].
	Values []value.Value
	// Pair says how the two of Columns compare.
	Pair *value.Pair
	// Pattern is nil if it matches nothing. Void says that it was NULL, so that
	// its negation matches nothing either.
	Pattern value.Pattern
	Void    bool
}

// Total asks for the number of matching rows in which Of is not NULL, and with
// Sum for its sum as well.
type Total struct {
	Of  Formula `json:"of"`
	Sum bool    `json:"sum,omitempty"`
}

// Formula is arithmetic that the server does on each row: Operator (+, - or *)
// on two Operands, else the constant Number·10^-Scale, else a Column.
type Formula struct {
	Operator string    `json:"operator,omitempty"`
	Operands []Formula `json:"operands,omitempty"`
	Number   *big.Int  `json:"number,omitempty"`
	Scale    int       `json:"scale,omitempty"`
	Column   int       `json:"column,omitempty"`
}

// IsColumn reports whether the formula is a bare column.
func (f Formula) IsColumn() bool { return f.Operator == "" && f.Number == nil }

// Aggregate reports whether the query asks for totals and not for rows.
func (s *Shape) Aggregate() bool { return s.MaxRows == 0 }

// ReadsAll reports whether the query needs cells of all its matches, however many.
// With Columns, that is a shape which only an index answers, and which is never sent.
func (s *Shape) ReadsAll() bool { return s.Aggregate() && len(s.Totals)+len(s.Columns) > 0 }

// Join returns the terms joined by AND, or by OR.
func Join(or bool, terms ...Condition) Condition {
	c := Condition{Op: And}
	if or {
		c.Op = Or
	}
	for _, term := range terms {
		if term.Op == c.Op {
			c.Terms = append(c.Terms, term.Terms...)
		} else {
			c.Terms = append(c.Terms, term)
		}
	}
	if len(c.Terms) == 1 {
		return c.Terms[0]
	}
	return c
}

// Leaves returns the conditions that have Constants, in their order.
func (c *Condition) Leaves() []*Condition {
	if c.Op != And && c.Op != Or {
		return []*Condition{c}
	}
	var leaves []*Condition
	for i := range c.Terms {
		leaves = append(leaves, c.Terms[i].Leaves()...)
	}
	return leaves
}

// PadList returns the size that the server sees for an IN list.
func PadList(n int) int {
	size := 1
	for size < n {
		size *= 2
	}
	return size
}

// partSizes are what the server may see of the length of a pattern's run. Most
// are one short of a power of two, which leaves room in the same depth for the
// test of the text's length.
var partSizes = []int{3, 7, 15, 31, 47, 63, MaxPart}

// PadPart returns the size that the server sees for a run of a pattern.
func PadPart(n int) int {
	if i, _ := slices.BinarySearch(partSizes, n); i < len(partSizes) {
		return partSizes[i]
	}
	return n
}

// PadPattern returns the Parts of a pattern. A lone % passes for a prefix, so that
// an empty one looks like any other.
func PadPattern(p value.Pattern) []int {
	parts := make([]int, len(p))
	for i, run := range p {
		if len(run) > 0 || i == 0 && p.Len() == 0 {
			parts[i] = PadPart(len(run))
		}
	}
	return parts
}

// LeastPart returns the length of the shortest run that is padded to that size.
func LeastPart(size int) int {
	if i, _ := slices.BinarySearch(partSizes, size); i > 0 {
		return partSizes[i-1] + 1
	}
	return 1
}

// Size returns the number of operands and operators in the formula.
func (f Formula) Size() int {
	size := 1
	for _, operand := range f.Operands {
		size += operand.Size()
	}
	return size
}

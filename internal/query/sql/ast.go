// Package sql parses the SELECT statements that gopdq answers.
package sql

import "math/big"

// Span is a range of bytes of the query's text.
type Span struct{ Start, End int }

// Where returns the span itself, so that every node that embeds one has it.
func (s Span) Where() Span { return s }

// Select is a whole query.
type Select struct {
	Distinct bool
	Items    []Item
	From     *Name // nil when left out
	Alias    string
	Where    Expr // nil when left out
	GroupBy  []Expr
	Having   Expr // nil when left out
	OrderBy  []Order
	Limit    Expr // nil when left out
	Offset   Expr // nil when left out
	Params   int  // how many values the parameters need
	// Named gives the index of each parameter that has a name, without its sign.
	Named map[string]int
}

// Item is one entry of the select list.
type Item struct {
	Span
	Expr  Expr   // nil for *
	Alias string // empty without one
}

// Order is one key of ORDER BY.
type Order struct {
	Expr       Expr
	Descending bool
	NullsFirst bool // as written, else true for ascending order, as in SQLite
}

// Expr is a pointer to one of the node types below.
type Expr interface{ Where() Span }

// Name is a column or table, with its quotes removed.
type Name struct {
	Span
	Table string // the part before a dot, if any
	Name  string
}

// Number is an exact numeric constant. TRUE and FALSE are 1 and 0.
type Number struct {
	Span
	Value *big.Rat
	Real  bool // written with a point or an exponent, or beyond 64 bits
}

// String is a text constant, in normal form C.
type String struct {
	Span
	Value string
}

// Blob is a constant such as x'ff00'. Hex is its digits, in lower case.
type Blob struct {
	Span
	Hex string
}

// Null is the constant NULL.
type Null struct{ Span }

// Param is a mark such as ?, ?2, $2 or :name. Index counts from 0.
type Param struct {
	Span
	Index int
}

// Negate is a unary minus. One before a Number is folded into that Number.
type Negate struct {
	Span
	X Expr
}

// Arith is X Op Y, where Op is one of + - * / %.
type Arith struct {
	Span
	Op   byte
	X, Y Expr
}

// Aggregate is count, sum, avg, min or max, in lower case. X is nil for count(*).
type Aggregate struct {
	Span
	Func     string
	Distinct bool
	X        Expr
}

// Call is any other function, or an operator that needs no node of its own: ||, a
// unary +, CASE, CAST, COLLATE and INTERVAL. Func is its name in package expr.
type Call struct {
	Span
	Func string
	Args []Expr
}

// Public is public(X): the server may see the constants in X.
type Public struct {
	Span
	X Expr
}

// Interval is INTERVAL Count Unit, until it is added to something.
type Interval struct {
	Span
	Count Expr
	Unit  string
}

// Row is two or more values in brackets.
type Row struct {
	Span
	Items []Expr
}

// Compare is X Op Y, where Op is one of = <> < <= > >=.
type Compare struct {
	Span
	Op   string
	X, Y Expr
}

// Between is X BETWEEN Low AND High.
type Between struct {
	Span
	X, Low, High Expr
}

// In is X IN (List). The list may be empty.
type In struct {
	Span
	X    Expr
	List []Expr
}

// Like is X LIKE Pattern ESCAPE Escape, or with AnyCase ILIKE. Escape is nil when left out.
type Like struct {
	Span
	X, Pattern, Escape Expr
	AnyCase            bool
}

// IsNull is X IS NULL.
type IsNull struct {
	Span
	X Expr
}

// Not is NOT X. NOT IN, NOT LIKE, NOT BETWEEN and IS NOT NULL are a Not around
// the plain form.
type Not struct {
	Span
	X Expr
}

// Logic is two or more Terms joined by AND, or by OR.
type Logic struct {
	Span
	Or    bool
	Terms []Expr
}

package expr

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// operation is an operator or a function.
type operation struct {
	least, most int // arguments
	result      Type
	// build returns the evaluator of a node, whose Type and Typing it may refine.
	build func(n *Node) evaluator
	// hidden marks what only makes another expression fit for a column, an order or a comparison.
	hidden bool
	// spelling is a format for the arguments, where it is not a call.
	spelling string
}

// many bounds the arguments of an operation that takes any number.
const many = 1 << 15

func (o operation) arity() string {
	switch {
	case o.most == 1:
		return "one argument"
	case o.least == o.most:
		return fmt.Sprintf("%d arguments", o.least)
	case o.most == many:
		return fmt.Sprintf("%d or more arguments", o.least)
	}
	return fmt.Sprintf("%d to %d arguments", o.least, o.most)
}

func function(least, most int, result Type, build func(*Node) evaluator) operation {
	return operation{least: least, most: most, result: result, build: build}
}

func operator(spelling string, count int, result Type, build func(*Node) evaluator) operation {
	return operation{least: count, most: count, result: result, build: build, spelling: spelling}
}

func hidden(build func(*Node) evaluator) operation {
	return operation{least: 1, most: 1, build: build, hidden: true, spelling: "%s"}
}

// functions are those that a query may call by name.
var functions = map[string]operation{
	"lower":   function(1, 1, Text, onText(lower)),
	"upper":   function(1, 1, Text, onText(upper)),
	"fold":    function(1, 1, Text, onText(Fold)),
	"length":  function(1, 1, Whole, strict(length)),
	"substr":  function(2, 3, Text, strict(substr)),
	"trim":    function(1, 2, Text, trim(true, true)),
	"ltrim":   function(1, 2, Text, trim(true, false)),
	"rtrim":   function(1, 2, Text, trim(false, true)),
	"replace": function(3, 3, Text, onTexts(replace)),
	"instr":   function(2, 2, Whole, onTexts(instr)),

	"abs":   function(1, 1, 0, abs),
	"round": function(1, 2, Real, onNumbers(round)),
	"floor": function(1, 1, 0, toWhole(false)),
	"ceil":  function(1, 1, 0, toWhole(true)),

	"coalesce": function(2, many, 0, coalesce),
	"ifnull":   function(2, 2, 0, coalesce),
	"nullif":   function(2, 2, 0, nullif),
	"iif":      function(2, 3, 0, choose),
	"min":      function(2, many, 0, extreme(-1)),
	"max":      function(2, many, 0, extreme(1)),

	"date":      function(1, many, Text, onTime(0, formatted("%F"))),
	"time":      function(1, many, Text, onTime(0, formatted("%T"))),
	"datetime":  function(1, many, Text, onTime(0, formatted("%F %T"))),
	"strftime":  function(2, many, Text, onTime(1, strftime)),
	"unixepoch": function(1, many, Whole, onTime(0, unixepoch)),
	"julianday": function(1, many, Quotient, onTime(0, julianday)),
}

// Functions lists the names of the functions.
func Functions() []string { return slices.Sorted(maps.Keys(functions)) }

// operations has the functions, and what SQL writes otherwise.
var operations = func() map[string]operation {
	all := map[string]operation{
		"||":       operator("(%s || %s)", 2, Text, onTexts(concat)),
		"plus":     operator("+%s", 1, 0, plus),
		"not":      operator("(NOT %s)", 1, Whole, not),
		"is null":  operator("(%s IS NULL)", 1, Whole, isNull),
		"compare":  function(2, 2, Whole, comparison("")),
		"interval": operator("(%s + INTERVAL %s %s)", 3, Text, interval),
		"and":      function(2, many, Whole, logic(false)),
		"or":       function(2, many, Whole, logic(true)),
		"in":       function(1, many, Whole, in),
		"like":     function(2, 3, Whole, onTexts(like(false))),
		"ilike":    function(2, 3, Whole, onTexts(like(true))),
		"case":     function(2, many, 0, choose),
		"casefold": function(1, 1, Text, onText(caseFold)),

		"cast integer": operator("CAST(%s AS INTEGER)", 1, Whole, cast(table.Integer, castInteger)),
		"cast real":    operator("CAST(%s AS REAL)", 1, Real, cast(table.Decimal, castReal)),
		"cast numeric": operator("CAST(%s AS NUMERIC)", 1, Whole|Real, cast(table.Decimal, castNumeric)),
		"cast text":    operator("CAST(%s AS TEXT)", 1, Text, cast(table.Text, castText)),

		"collate binary": operator("(%s COLLATE BINARY)", 1, 0, collate("")),
		"collate nocase": operator("(%s COLLATE NOCASE)", 1, 0, collate(table.NoCase)),
		"collate rtrim":  operator("(%s COLLATE RTRIM)", 1, 0, collate(table.RTrim)),

		"key":    hidden(key),
		"number": hidden(number),
		"stored": hidden(stored),
		"picked": hidden(picked),
	}
	for _, op := range []string{"+", "-", "*", "/"} {
		all[op] = operator("(%s "+op+" %s)", 2, 0, arithmetic)
	}
	all["%"] = operator("(%s %% %s)", 2, 0, arithmetic)
	for _, op := range []string{"=", "<>", "<", "<=", ">", ">="} {
		all[op] = operator("(%s "+op+" %s)", 2, Whole, comparison(op))
	}
	maps.Copy(all, functions)
	return all
}()

// evaluateAll evaluates every argument, and reports whether any is NULL.
func evaluateAll(args []evaluator, row Row) (values []value.Value, null bool, err error) {
	values = make([]value.Value, len(args))
	for i, arg := range args {
		if values[i], err = arg(row); err != nil {
			return nil, false, err
		}
		null = null || values[i].IsNull()
	}
	return values, null, nil
}

// each returns the evaluators that read n's arguments in some way.
func (n *Node) each(read func(*Node) evaluator) []evaluator {
	args := make([]evaluator, len(n.Args))
	for i, arg := range n.Args {
		args[i] = read(arg)
	}
	return args
}

func asItIs(n *Node) evaluator { return n.eval }

type computation = func(args []value.Value) (value.Value, error)

// unlessNull is NULL where any argument is, and else computes.
func unlessNull(args []evaluator, compute computation) evaluator {
	return func(row Row) (value.Value, error) {
		values, null, err := evaluateAll(args, row)
		if null || err != nil {
			return value.Value{}, err
		}
		return compute(values)
	}
}

func strict(compute computation) func(*Node) evaluator {
	return func(n *Node) evaluator { return unlessNull(n.each(asItIs), compute) }
}

// then converts what an evaluator returns, unless that is NULL.
func then(first evaluator, convert func(value.Value) (value.Value, error)) evaluator {
	return func(row Row) (value.Value, error) {
		v, err := first(row)
		if err != nil || v.IsNull() {
			return v, err
		}
		return convert(v)
	}
}

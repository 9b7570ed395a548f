package bind

import (
	"maps"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// inOrder returns the arguments by their marks' numbers, if they are one map by name.
func inOrder(text string, native []any) ([]any, error) {
	if len(native) != 1 {
		return native, nil
	}
	byName, ok := native[0].(map[string]any)
	if !ok {
		return native, nil
	}
	s, err := ParseAlone(text)
	if err != nil {
		return nil, err
	}
	args := make([]any, s.parsed.Params)
	for _, name := range slices.Sorted(maps.Keys(s.parsed.Named)) {
		arg, given := byName[name]
		if !given {
			return nil, fault.New(fault.ErrQuery, "the parameter :%s is given no value", name)
		}
		args[s.parsed.Named[name]] = arg
	}
	if len(byName) != len(args) || len(s.parsed.Named) != len(args) {
		return nil, fault.New(fault.ErrQuery, "the query has %d parameters, %d of them with names, and is given %d values by name",
			len(args), len(s.parsed.Named), len(byName))
	}
	return args, nil
}

// ParseNative is Parse for Go values, among which a slice is the values of a list.
func ParseNative(text string, native []any) (*Statement, error) {
	native, err := inOrder(text, native)
	if err != nil {
		return nil, err
	}
	args, lists := make([]value.Value, len(native)), map[int][]value.Value{}
	for i, arg := range native {
		var err error
		if items, ok := value.Items(arg); ok {
			lists[i], err = value.Arguments(items)
		} else {
			args[i], err = value.Argument(arg)
		}
		if err != nil {
			return nil, fault.New(fault.ErrQuery, "argument %d: %w", i+1, err)
		}
	}
	s, err := Parse(text, args)
	if err == nil {
		s.lists = lists
	}
	return s, err
}

// param returns the value of a mark.
func (b *binder) param(e *sql.Param) (value.Value, error) {
	if e == b.listMark {
		return b.listValue, nil
	}
	if _, many := b.lists[e.Index]; many {
		return value.Value{}, b.errorf(e, "this mark is given a list of values").WithHint("a list goes in IN, as in name IN (?)")
	}
	return b.args[e.Index], nil
}

// listIn returns the mark that is given a list, if an item is one or a function of one.
func (b *binder) listIn(item sql.Expr) *sql.Param {
	switch e := item.(type) {
	case *sql.Param:
		if b.lists[e.Index] != nil {
			return e
		}
	case *sql.Call:
		for _, arg := range e.Args {
			if mark := b.listIn(arg); mark != nil {
				return mark
			}
		}
	}
	return nil
}

// items returns the terms of a list, and whether an item among them stands for several.
func (b *binder) items(list []sql.Expr, in scope) (all []term, given bool, err error) {
	defer func() { b.listMark = nil }()
	for _, item := range list {
		values, steps, mark := []value.Value{{}}, b.steps, b.listIn(item)
		if mark != nil {
			values, given = b.lists[mark.Index], true
		}
		for _, v := range values {
			b.listMark, b.listValue, b.steps = mark, v, steps
			one, err := b.term(item, in)
			if err != nil {
				return nil, false, err
			}
			if strings.HasPrefix(one.Op, "collate ") { // SQLite heeds it only in a list of one
				return nil, false, b.errorf(item, "COLLATE within a list is not supported").WithHint("put it before IN, as in name COLLATE NOCASE IN ('a', 'b')")
			}
			all = append(all, one)
		}
	}
	return all, given, nil
}

func (b *binder) in(e *sql.In, not bool) (none shape.Condition, err error) {
	x, err := b.term(e.X, scope{})
	if err != nil {
		return none, err
	}
	list, given, err := b.items(e.List, scope{})
	switch {
	case err != nil:
		return none, err
	case len(list) == 0 && (!given || !x.varies || not): // else it passes for a list of one
		return b.fixed(not), nil
	case len(list) > shape.MaxKeys:
		return none, b.errorf(e, "the IN list has %d values, more than %d", len(list), shape.MaxKeys).
			WithHint("split the list over several queries")
	case slices.ContainsFunc(list, varies):
		return b.amongColumns(x, list, not)
	case !x.varies:
		if x, err = b.test(e, scope{}); err != nil {
			return none, err
		}
		return b.whole(x, not)
	}
	c := shape.Condition{Op: shape.In, Size: shape.PadList(max(1, len(list))), Not: not}
	// Whoever checks a list expects a row for each value. A list in the text that a
	// scan takes keeps the bound that programs know it to have.
	if given || c.Size > shape.MaxList {
		b.listed = max(b.listed, c.Size)
	}
	return b.against(c, shape.Constants{}, x, list)
}

// amongColumns is IN for a list that reads columns. SQLite compares with each item as
// = would, if the item had no type or collation of its own.
func (b *binder) amongColumns(x term, list []term, not bool) (none shape.Condition, err error) {
	terms := make([]shape.Condition, len(list))
	for i, item := range list {
		item.Node = item.Picked()
		if terms[i], err = b.compare("=", x, item, not); err != nil {
			return none, err
		}
	}
	return shape.Join(!not, terms...), nil
}

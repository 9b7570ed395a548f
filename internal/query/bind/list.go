package bind

import (
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// ParseNative is Parse for Go values, among which a slice is the values of a list.
func ParseNative(text string, native []any) (*Statement, error) {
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

// param returns the value of a mark that does not stand in a list.
func (b *binder) param(e *sql.Param) (value.Value, error) {
	if _, many := b.lists[e.Index]; many {
		return value.Value{}, b.errorf(e, "this mark is given a list of values").WithHint("a list goes in IN, as in name IN (?)")
	}
	return b.args[e.Index], nil
}

// items returns the operands of a list, and whether a mark among them stands for several.
func (b *binder) items(list []sql.Expr) (all []operand, given bool, err error) {
	for _, item := range list {
		if mark, ok := item.(*sql.Param); ok && b.lists[mark.Index] != nil {
			for _, v := range b.lists[mark.Index] {
				all = append(all, operand{-1, v, item})
			}
			given = true
			continue
		}
		one, err := b.operands(item)
		if err != nil {
			return nil, false, err
		}
		all = append(all, one...)
	}
	return all, given, nil
}

func (b *binder) in(e *sql.In, not bool) (none shape.Condition, err error) {
	x, err := b.operands(e.X)
	if err != nil {
		return none, err
	}
	list, given, err := b.items(e.List)
	switch {
	case err != nil:
		return none, err
	case len(list) == 0:
		return b.fixed(not), nil
	case len(list) > shape.MaxKeys:
		return none, b.errorf(e, "the IN list has %d values, more than %d", len(list), shape.MaxKeys).
			WithHint("split the list over several queries")
	case !x[0].isColumn() || slices.ContainsFunc(list, operand.isColumn):
		// SQLite converts such a list by other rules than it does for =.
		return none, b.errorf(e, "IN takes a column and a list of constants").WithHint("write it with = and OR")
	}
	c := shape.Condition{Op: shape.In, Size: shape.PadList(len(list)), Not: not}
	// Whoever checks a list expects a row for each value. A list in the text that a
	// scan takes keeps the bound that programs know it to have.
	if given || c.Size > shape.MaxList {
		b.listed = max(b.listed, c.Size)
	}
	return b.against(c, shape.Constants{}, x[0], list)
}

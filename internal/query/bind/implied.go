package bind

import (
	"slices"

	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// imply notes what a condition says of single columns where it is (a, b) IN (...). An
// index finds rows by that, and a scan would only pay for it.
func (b *binder) imply(e sql.Expr) {
	if and, ok := e.(*sql.Logic); ok && !and.Or {
		for _, term := range and.Terms {
			b.imply(term)
		}
	}
	in, ok := e.(*sql.In)
	if !ok {
		return
	}
	row, ok := in.X.(*sql.Row)
	for i := 0; ok && len(in.List) > 1 && i < len(row.Items); i++ {
		var list []sql.Expr
		for _, other := range in.List {
			list = append(list, other.(*sql.Row).Items[i]) // it has been bound
		}
		b.implyList(row.Items[i], list)
	}
}

func (b *binder) implyList(item sql.Expr, list []sql.Expr) {
	q := b.query
	x, err := b.term(item, scope{})
	constants, second := b.terms(scope{}, list...)
	unlike := func(t term) bool { return t.varies || t.Collated() || converts(t, x) } // IN and = differ there
	if err != nil || second != nil || !x.varies || x.secret != nil || slices.ContainsFunc(constants, unlike) {
		return
	}
	before := len(q.Constants)
	leaf, err := b.against(shape.Condition{Op: shape.In, Size: shape.PadList(len(list))}, shape.Constants{}, x, constants)
	if err == nil {
		q.implied, q.impliedConstants = append(q.implied, leaf), append(q.impliedConstants, q.Constants[before])
	}
	q.Constants = q.Constants[:before]
}

// ForIndex returns a shape with the constants that an index is searched by. Its
// condition means what that of s does.
func (q *Query) ForIndex(s shape.Shape) (*shape.Shape, []shape.Constants) {
	s.Where = shape.Join(false, append([]shape.Condition{s.Where}, q.implied...)...)
	return &s, slices.Concat(q.Constants, q.impliedConstants)
}

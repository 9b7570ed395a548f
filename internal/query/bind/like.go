package bind

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/sql"
)

func likeOperands(e *sql.Like) []sql.Expr {
	if e.Escape == nil {
		return []sql.Expr{e.X, e.Pattern}
	}
	return []sql.Expr{e.X, e.Pattern, e.Escape}
}

func (b *binder) like(e *sql.Like, not bool) (none shape.Condition, err error) {
	all, err := b.terms(scope{}, likeOperands(e)...)
	if err != nil {
		return none, err
	}
	x := all[0]
	if !x.varies || slices.ContainsFunc(all[1:], varies) {
		if x, err = b.test(e, scope{}); err != nil {
			return none, err
		}
		return b.whole(x, not)
	}
	written, escape := b.value(all[1]), rune(-1)
	k := shape.Constants{Void: written.IsNull()}
	if len(all) > 2 {
		v := b.value(all[2])
		text := v.For(table.Text).Text
		k.Void = k.Void || v.IsNull()
		if !v.IsNull() && utf8.RuneCountInString(text) != 1 {
			b.refuseConstant(b.errorf(e.Escape, "ESCAPE takes a single character"))
		}
		escape, _ = utf8.DecodeRuneInString(text)
	}
	pattern, complete := value.ParsePattern(written.For(table.Text).Text, escape)
	if text := written.For(table.Text).Text; x.Op == "fold" && !e.AnyCase && expr.Fold(text) != strings.Map(value.Fold, text) {
		b.note(b.describe(x), "a pattern cannot match, since fold() never gives its letters; put it in fold() too")
	}
	switch {
	case e.AnyCase && (!x.isColumn() || b.describe(x).Kind == table.Text):
		x = x.wrapped("casefold")
		expr.FoldPattern(pattern)
	case !x.isColumn() && x.Type != expr.Text,
		x.isColumn() && b.describe(x).Floats == table.AllFloats && b.schema.Views: // SQLite sees 5.0
		x = x.wrapped("cast text")
	}
	b.refuseConstant(shape.CheckPattern(pattern))
	if written.Type == value.Blob {
		b.refuseConstant(b.errorf(e.Pattern, "LIKE takes text, and this is a BLOB"))
	}
	if x.isColumn() {
		if err := b.checkLike(x, pattern); err != nil {
			return none, err
		}
	}
	if complete && !k.Void {
		k.Pattern = pattern
	}
	return b.leaf(shape.Condition{Op: shape.Like, Column: b.computed(x), Not: not, Parts: shape.PadPattern(pattern)}, k), nil
}

// checkLike refuses a pattern where SQLite would see other text than a column's cells print as.
func (b *binder) checkLike(x term, pattern value.Pattern) error {
	c := b.describe(x)
	foreign := func(r rune) bool { return r != value.Any && !strings.ContainsRune("-.0123456789", r) }
	switch {
	case c.Blobs && !strings.HasPrefix(string(pattern[0]), "0x"):
		b.refuseConstant(b.errorf(x.at, "column %q holds BLOBs, which LIKE sees in hexadecimal", c.Name).
			WithHint("start the pattern with 0x, or compare with =, as in x'ff00'"))
	case c.Floats != "":
		return b.errorf(x.at, "column %q holds floats, which SQLite spells otherwise than they print here", c.Name).
			WithHint("compare with BETWEEN; with --type COLUMN=decimal, LIKE sees them as they print")
	case c.Kind != table.Text && slices.ContainsFunc(slices.Concat(pattern...), foreign):
		b.note(c, "a pattern cannot match, since LIKE sees numbers as in -1234.5 and dates as in 2024-01-31")
	}
	return nil
}

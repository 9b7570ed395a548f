package bind

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/sql"
)

func (b *binder) like(e *sql.Like, not bool) (none shape.Condition, err error) {
	sides := []sql.Expr{e.X, e.Pattern}
	if e.Escape != nil {
		sides = append(sides, e.Escape)
	}
	all, err := b.operands(sides...)
	if err != nil {
		return none, err
	}
	if !all[0].isColumn() || slices.ContainsFunc(all[1:], operand.isColumn) {
		return none, b.errorf(e, "LIKE takes a column and a constant pattern")
	}
	k, escape := shape.Constants{Void: slices.ContainsFunc(constants(all[1:]), value.Value.IsNull)}, rune(-1)
	if len(all) > 2 && !all[2].constant.IsNull() {
		text := all[2].constant.For(table.Text).Text
		if utf8.RuneCountInString(text) != 1 {
			b.refuseConstant(b.errorf(e.Escape, "ESCAPE takes a single character"))
		}
		escape, _ = utf8.DecodeRuneInString(text)
	}
	pattern, complete := value.ParsePattern(all[1].constant.For(table.Text).Text, escape)
	c := shape.Condition{Op: shape.Like, Column: all[0].column, Not: not, Parts: shape.PadPattern(pattern)}
	b.refuseConstant(shape.CheckPattern(pattern))
	if err := b.checkLike(all[0], all[1], pattern); err != nil {
		return none, err
	}
	if complete && !k.Void {
		k.Pattern = pattern
	}
	return b.leaf(c, k), nil
}

// checkLike refuses a pattern where SQLite would see other text than the cells print as.
func (b *binder) checkLike(x, written operand, pattern value.Pattern) error {
	c := &b.schema.Columns[x.column]
	foreign := func(r rune) bool { return r != value.Any && !strings.ContainsRune("-.0123456789", r) }
	switch {
	case written.constant.Type == value.Blob:
		b.refuseConstant(b.errorf(written.at, "LIKE takes text, and this is a BLOB"))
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

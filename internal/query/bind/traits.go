package bind

import (
	"cmp"
	"strings"
	"time"
	"unicode"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// against completes a leaf that compares x with constants. Whatever those are, the
// leaf reads the keys of x.
func (b *binder) against(leaf shape.Condition, k shape.Constants, x term, constants []term) (shape.Condition, error) {
	x = b.simplest(x)
	c := b.describe(x)
	incomparable := b.checkComparable(c, x.at)
	if incomparable != nil && (!c.Blurred || leaf.Op != shape.In) {
		return leaf, incomparable
	}
	for _, o := range constants {
		v := b.suited(c, x, o, b.value(o), leaf.Op != shape.In)
		if incomparable != nil && !isWord(v) {
			b.refuseConstant(incomparable)
		}
		if x.Type&expr.Quotient != 0 && !v.IsInfinite() { // the keys are rounded alike
			var err error
			v, err = expr.Finite(v)
			b.refuseConstant(err)
		}
		k.Values = append(k.Values, v.Against(c.Typing()))
	}
	leaf.Column = b.keys(x)
	return b.leaf(leaf, k), nil
}

// isWord reports whether a constant is text that no number or BLOB is spelled like.
func isWord(v value.Value) bool {
	text := strings.ToLower(strings.TrimSpace(v.Text))
	return v.Numeric().Type == value.Text && value.Infinity(text) == 0 && !strings.HasPrefix(text, "0x")
}

// suited checks the value v of a constant that is compared with x, which c describes.
func (b *binder) suited(c *schema.Column, x, constant term, v value.Value, ordered bool) value.Value {
	_, param := constant.at.(*sql.Param)
	if param && c.Affinity == table.ToNothing && (c.Numeric() || c.Numbers) {
		v = v.Numeric() // a command line has no other way to give a number
	}
	if ordered {
		b.refuseConstant(b.checkBound(c, v, param, x.at))
	}
	b.note(c, cmp.Or(doubtResult(x.Node, v, !ordered), doubt(c, v, !ordered)))
	return v
}

// pair is the leaf that compares two columns.
func (b *binder) pair(k shape.Constants, x, y term) (shape.Condition, error) {
	k.Pair = &value.Pair{x.Typing, y.Typing}
	err := b.suit(&x, &y, k.Operator != "=" && k.Operator != "<>")
	return b.leaf(shape.Condition{Op: shape.Columns, Column: x.Column, Other: y.Column}, k), err
}

// checkComparable refuses a column whose cells cannot be compared as they are meant.
func (b *binder) checkComparable(c *schema.Column, at sql.Expr) error {
	switch c.Collation {
	case "", table.NoCase, table.RTrim, table.Boolean, table.Instant, table.Magnitude:
	default:
		return b.errorf(at, "column %q compares in a way that is unknown here", c.Name).WithHint("upgrade the client")
	}
	if c.Blurred {
		return b.errorf(at, "column %q has text that is spelled like its numbers or BLOBs%s", c.Name, obstacle(c)).
			WithHint("give it one type, with --type COLUMN=text or --type COLUMN=decimal")
	}
	return nil
}

// checkOrdered refuses to order as text what looks like numbers or dates.
func (b *binder) checkOrdered(c *schema.Column, at sql.Expr) error {
	if c.Like == table.LikeNumbers || c.Like == table.LikeDates && c.Unsorted {
		return b.misordered(c, at)
	}
	return nil
}

// checkNumbers refuses to compute with what looks like numbers and was read as text.
func (b *binder) checkNumbers(t term) error {
	if !t.Misread() {
		return nil
	}
	c := b.describe(t)
	return b.errorf(t.at, "column %q holds text and not numbers%s", c.Name, obstacle(c)).WithHint("%s", misorderHints[c.Like])
}

// checkBound is checkOrdered for an order against a constant. Text is ordered as
// text, unless it spells a number. Codes are too, if they are in quotes.
func (b *binder) checkBound(c *schema.Column, v value.Value, param bool, at sql.Expr) error {
	n := v.Numeric()
	unquoted := v.IsNumber() || param && n.IsNumber() && n.String() == v.Text
	switch {
	case c.Like == table.LikeDates && !v.IsNull() && !boundsISO(c, v.For(table.Text).Text),
		c.Like == table.LikeNumbers && n.IsNumber(),
		c.Like == table.LikeCodes && unquoted && !fitsCodes(c, v):
		return b.misordered(c, at)
	}
	return nil
}

// boundsISO reports whether a column's dates are in ISO form, and a bound is in the
// same form or is no date at all, so that their text can be compared.
func boundsISO(c *schema.Column, bound string) bool {
	const mark = len(time.DateOnly)
	if !isoStart.MatchString(bound) {
		return !c.Unsorted && !strings.ContainsFunc(bound, unicode.IsDigit)
	}
	return !c.Unsorted && (len(bound) <= mark || (bound[mark] == 'T') == c.Tee)
}

// fitsCodes reports whether a constant is as many digits as each of the column's codes.
func fitsCodes(c *schema.Column, v value.Value) bool {
	digits, rest := table.CutDigits(v.For(table.Text).Text)
	return c.Digits > 0 && len(digits) == c.Digits && rest == ""
}

var misorderHints = map[table.Lookalike]string{
	table.LikeNumbers: "read what means no value as NULL with --null, and amounts with --type COLUMN=decimal",
	table.LikeCodes:   "read them as numbers with --type COLUMN=decimal, or put the constant in quotes to order them as text",
	table.LikeDates:   "read what means no value as NULL with --null, and settle day and month with --date-order",
}

func (b *binder) misordered(c *schema.Column, at sql.Expr) error {
	return b.errorf(at, "column %q would be ordered as text and not as %s%s", c.Name, map[bool]string{false: "numbers", true: "dates"}[c.Like == table.LikeDates], obstacle(c)).
		WithHint("%s", misorderHints[c.Like])
}

// obstacle returns the end of a message, which names the cell in the way if the
// table's owner shows it.
func obstacle(c *schema.Column) string {
	if c.Obstacle == "" {
		return ""
	}
	return ", since " + c.Obstacle
}

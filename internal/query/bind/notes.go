package bind

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gopdq/gopdq/internal/data/calendar"
	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// note adds a note on a column, unless it is empty or has been said.
func (b *binder) note(c *schema.Column, text string) {
	if note := fmt.Sprintf("column %q: %s", c.Name, text); text != "" && !slices.Contains(b.query.Notes, note) {
		b.query.Notes = append(b.query.Notes, note)
	}
}

// doubt says why a constant may miss the cells that it is meant for, or returns "".
// equal says that it is compared for equality and not for order.
func doubt(c *schema.Column, v value.Value, equal bool) string {
	typing := c.Typing()
	converted := v.Converted(typing)
	_, truth := value.Truth(converted.String())
	switch {
	case v.IsNull():
		return "a comparison with NULL is never true; write IS NULL"
	case converted.Type == value.Blob && !c.Blobs:
		return "a BLOB cannot match, since no cell is one"
	case c.Blobs && !c.Mixed && converted.Type != value.Blob:
		return "a constant cannot match, since every cell is a BLOB; write it as in x'ff00'"
	case c.Mixed || c.Blobs:
		return ""
	case c.Collation == table.Boolean:
		if equal && !truth {
			return "a constant is neither true nor false"
		}
	case c.Kind == table.Date || c.Collation == table.Instant:
		return doubtDate(c, v, equal)
	case typing.AllNumbers():
		if !converted.IsNumber() {
			return "a constant cannot match, since it is text and the cells are numbers; write it as in -1234.5, without quotes"
		}
	case v.IsNumber() && !equal && !fitsCodes(c, v):
		return "it holds text, which is ordered against a number as text, so that 7 comes after 60"
	case !equal && c.Affinity == table.ToNothing && isoStart.MatchString(v.Text): // as in date(seen) > '2024-01-31'
	case !equal && c.Like == "" && calendar.Read(v.Text).Orders != 0:
		return "it was not read as dates, and is ordered against a date as text"
	case v.IsNumber() && !fitsCodes(c, v):
		return "a number is compared with text, and loses any + or 0 in front; put it in quotes, as the table spells it"
	case equal:
		return doubtText(c, converted.String())
	}
	return ""
}

// timeSpellings has a value of each function that spells a time.
var timeSpellings = map[string]string{"date": "2024-01-31", "time": "09:30:00", "datetime": "2024-01-31 09:30:00"}

var digit = regexp.MustCompile(`\d`)

// spelledLike reports whether a text differs from the model, or unless whole from its
// start, only in its digits.
func spelledLike(text, model string, whole bool) bool {
	return strings.HasPrefix(digit.ReplaceAllString(model, "0"), digit.ReplaceAllString(text, "0")) && (!whole || len(text) == len(model))
}

// doubtResult is doubt for what only the result of a function has.
func doubtResult(x *expr.Node, v value.Value, equal bool) string {
	switch {
	case v.IsNumber() && x.Type == expr.Text && x.Typing.Affinity == table.ToNothing && x.Typing.Collation != table.Boolean:
		return "a constant cannot match, since it is a number and these values are text; put it in quotes"
	case timeSpellings[x.Op] != "" && !v.IsNull() && !spelledLike(v.Text, timeSpellings[x.Op], equal):
		return fmt.Sprintf("%s() gives text as in '%s', and a constant is spelled otherwise", x.Op, timeSpellings[x.Op])
	case !equal || v.Type != value.Text || x.Collated() || !slices.Contains([]string{"lower", "upper", "fold"}, x.Op):
		return ""
	}
	if same, err := expr.Must(x.Op, expr.Constant(v)).Eval(nil); err == nil && same.Text != v.Text {
		return fmt.Sprintf("a constant cannot match, since %s() never gives it; put it in %[1]s() too", x.Op)
	}
	return ""
}

// isoStart matches what bounds dates rightly as text, such as 1990 or 2024-02-31.
var isoStart = regexp.MustCompile(`^\d{4}(-\d\d(-\d\d([ T][\d:.]*Z?)?)?)?$`)

func doubtDate(c *schema.Column, v value.Value, equal bool) string {
	text := strings.TrimSpace(v.For(table.Text).Text)
	instant, known := value.Instant(text, c.DateOrder)
	switch reading := calendar.Read(text); {
	case v.Moment != "":
	case v.IsNumber():
		return "a number is compared with dates; put a date in quotes, as in '2024-01-31'"
	case !known && reading.Orders != 0:
		return "a constant cannot match, since the order of its day, month and year is not clear; write it as in '2024-01-31'"
	case !known && (equal || !isoStart.MatchString(text)):
		return "a constant cannot match, since it is not a whole date; write it as in '2024-01-31'"
	case c.Kind == table.Date && equal && !instant.Equal(table.DateOf(table.Days(instant))):
		return "a constant cannot match, since it has a time of day and the cells are dates"
	case c.Kind == table.Text && equal && !strings.Contains(text, ":"):
		return "a date alone matches only its midnight; for the whole day, compare with >= and <"
	case c.Zoned && !reading.Zoned:
		return "a constant names no time zone, as the cells do, and was taken to be in UTC"
	}
	return ""
}

// mostListed bounds the published values that are searched for a constant's like.
const mostListed = 1024

func doubtText(c *schema.Column, text string) string {
	cased := c.Collation != table.NoCase
	switch {
	case c.Trimmed && text == "":
		return "'' cannot match, since an empty cell is NULL; write IS NULL"
	case c.Trimmed && text != strings.TrimSpace(text) && c.Collation != table.RTrim:
		return "a constant cannot match, since it starts or ends with white space and no cell does"
	case cased && c.Upper && strings.ContainsFunc(text, unicode.IsLower):
		return "a constant cannot match, since it has lower-case letters and the cells are in upper case"
	case cased && c.Lower && strings.ContainsFunc(text, unicode.IsUpper):
		return "a constant cannot match, since it has upper-case letters and the cells are in lower case"
	case c.Digits > 0 && !fitsCodes(c, value.String(text)):
		return fmt.Sprintf("a constant cannot match, since every cell is %d digits", c.Digits)
	case cased && len(c.Values) <= mostListed && !slices.Contains(c.Values, text) &&
		slices.ContainsFunc(c.Values, func(cell string) bool { return strings.EqualFold(cell, text) }):
		return "a constant cannot match, since the cells have it only in another letter case; LIKE ignores the case of A to Z"
	}
	return doubtSigns(c, text)
}

// lookalikes are the signs that a word processor or a web page puts for one another.
var lookalikes = []string{"'’‘", `"“”`, "-–—", " \u00a0"}

func doubtSigns(c *schema.Column, text string) string {
	holds := func(r rune) bool {
		return strings.ContainsRune(c.Alphabet, r) ||
			len(c.Values) <= mostListed && slices.ContainsFunc(c.Values, func(cell string) bool { return strings.ContainsRune(cell, r) })
	}
	for _, signs := range lookalikes {
		absent := func(r rune) bool { return strings.ContainsRune(text, r) && !holds(r) }
		if strings.ContainsFunc(signs, absent) && strings.ContainsFunc(signs, holds) {
			return "a constant cannot match, since the cells have only another form of its quote, dash or space"
		}
	}
	return ""
}

package batches

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/calendar"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
)

// Widen makes a schema true of a batch's rows as well, in all but the coding of cells.
func Widen(s *schema.Schema, batch *table.Table) {
	for i, c := range slices.Concat(batch.Columns, batch.Fields) {
		described := &s.Columns[i]
		has := func(is func(cell string) bool) bool {
			for row := range batch.Rows {
				if !c.Null(row) && is(c.String(row)) {
					return true
				}
			}
			return false
		}
		described.Kind, described.Spelling = c.Kind, schema.Spelling{}
		switch {
		case described.Collation == table.Instant:
			described.Unsorted = true
			described.Zoned = described.Zoned || has(func(cell string) bool { return calendar.Read(cell).Offset != 0 })
		case described.Collation == table.Boolean && described.Numeric():
			if has(func(cell string) bool { return cell != "0" && cell != "1" }) {
				described.Collation = ""
			}
		case described.Like == table.LikeDates:
			described.Unsorted = described.Unsorted || has(func(cell string) bool { return !sortsAsWritten(cell, described.Tee) })
		case described.Digits > 0:
			if has(func(cell string) bool { return len(cell) != described.Digits || strings.Trim(cell, digits) != "" }) {
				described.Digits = 0
			}
		}
	}
}

const digits = "0123456789"

// isoForm matches a date, or a timestamp in UTC, and captures the mark before its time.
var isoForm = regexp.MustCompile(`^\d{4}-\d\d-\d\d(?:([ T])\d\d:[\d:.]+Z?)?$`)

// sortsAsWritten reports whether a text is a word, or stands in the order of time among
// dates in ISO form. tee is table.Traits.Tee.
func sortsAsWritten(text string, tee bool) bool {
	if parts := isoForm.FindStringSubmatch(text); parts != nil {
		return parts[1] == "" || (parts[1] == "T") == tee
	}
	return !strings.ContainsAny(text, digits)
}

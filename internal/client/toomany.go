package client

import (
	"cmp"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// TooManyRowsError reports that more rows match than the answer could hold.
type TooManyRowsError struct {
	Matches, MaxRows int

	allowed int // the greatest bound that the table takes
	// wanted is how many of the matches the query returns, if not all.
	wanted int
	advice string
}

func tooMany(t *schema.Schema, matches, maxRows int) error {
	return &TooManyRowsError{Matches: matches, MaxRows: maxRows, allowed: mostRows(t)}
}

func (e *TooManyRowsError) Error() string {
	hint, wanted := "narrow the query", cmp.Or(e.wanted, e.Matches)
	if e.wanted > 0 {
		hint = "take fewer at a time with LIMIT and OFFSET"
	}
	if wanted <= e.allowed {
		hint += fmt.Sprintf(", or use --max-rows %d (the server sees this bound)", min(shape.PadList(wanted), e.allowed))
	} else if e.allowed > 0 {
		hint += fmt.Sprintf(": an answer from this table holds at most %d rows", e.allowed)
	}
	if e.advice != "" {
		hint += "; " + e.advice
	}
	return fmt.Sprintf("%s rows match, more than --max-rows %d\nhint: %s", humanize.Comma(int64(e.Matches)), e.MaxRows, hint)
}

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
}

func tooMany(t *schema.Schema, matches, maxRows int) error {
	return &TooManyRowsError{matches, maxRows, min(shape.MaxRows, cmp.Or(t.MaxRows, shape.MaxRows))}
}

func (e *TooManyRowsError) Error() string {
	hint := "narrow the query"
	if e.Matches <= e.allowed {
		hint += fmt.Sprintf(", or use --max-rows %d (the server sees this bound)", min(shape.PadList(e.Matches), e.allowed))
	} else if e.allowed > 0 {
		hint += fmt.Sprintf(": an answer from this table holds at most %d rows", e.allowed)
	}
	return fmt.Sprintf("%s rows match, more than --max-rows %d\nhint: %s", humanize.Comma(int64(e.Matches)), e.MaxRows, hint)
}

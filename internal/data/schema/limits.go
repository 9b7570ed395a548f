package schema

import (
	"time"

	"github.com/dustin/go-humanize"

	"github.com/gopdq/gopdq/internal/base/fault"
)

// Limits are the most work and memory that a server gives one query. They are
// published so that a client can tell, without sending a query, that it would be refused.
type Limits struct {
	Seconds float64 `json:"seconds"`
	Bytes   int64   `json:"bytes"`
}

// Check refuses a query of that much work and memory. Nil Limits take any.
func (l *Limits) Check(seconds float64, bytes int64) error {
	const hint = "\nhint: use fewer conditions, columns or --max-rows, or have the server's "
	duration := func(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
	switch {
	case l == nil:
	case seconds > l.Seconds:
		return fault.New(fault.ErrTooCostly, "the query is about %s of work, and the server allows %s"+hint+"--max-work raised",
			duration(seconds).Round(time.Millisecond), duration(l.Seconds).Round(time.Microsecond))
	case bytes > l.Bytes:
		return fault.New(fault.ErrTooCostly, "the query needs %s of the server's memory, which has %s for it"+hint+"--memory raised",
			humanize.Bytes(uint64(bytes)), humanize.Bytes(uint64(max(0, l.Bytes))))
	}
	return nil
}

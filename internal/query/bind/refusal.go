package bind

import (
	"cmp"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
)

// ConstantError refuses a query for the value of a constant. A server that is asked
// for a schema and then for nothing would learn something of that value, so Bind
// returns this error beside a Query of the same shape, to be sent all the same.
type ConstantError struct{ error }

func (e *ConstantError) Unwrap() error { return e.error }

// refuseConstant notes an error, if there is one, that another constant would not
// have caused. Binding goes on.
func (b *binder) refuseConstant(err error) { b.query.refusal = cmp.Or(b.query.refusal, err) }

// CheckConstants returns what would be wrong with the constants on any table, so
// that no server need hear of such a query.
func (s *Statement) CheckConstants() error {
	anyTable := &schema.Schema{Columns: []schema.Column{{Kind: table.Integer}}}
	b := s.binder(anyTable)
	b.anyName = true
	_ = b.bind(0) // other errors are left to Bind, which knows the table
	return fault.As(fault.ErrQuery, b.query.refusal)
}

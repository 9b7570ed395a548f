package remote

import (
	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
)

// CheckBulk refuses a schema whose decoding would cost far more than its length:
// each element near the top becomes a column's struct, whatever its own size,
// and a long number takes quadratic time.
func CheckBulk(published []byte) error {
	const maxOuter, maxElements, maxDigits = 1 << 15, schema.MaxElements, 1 << 11
	var depth, outer, elements, digits int
	quoted := false
	for i := 0; i < len(published); i++ {
		b := published[i]
		digits++
		if quoted || b < '0' || b > '9' {
			digits = 0
		}
		switch {
		case b == '"':
			quoted = !quoted
		case quoted && b == '\\':
			i++
		case quoted:
		case b == '[' || b == '{':
			depth++
		case b == ']' || b == '}':
			depth--
		case b == ',' && depth <= 2:
			outer++
		case b == ',':
			elements++
		}
		if outer > maxOuter || elements > maxElements || digits > maxDigits {
			return fault.New(fault.ErrDamaged, "the server's schema has impossible sizes")
		}
	}
	return nil
}

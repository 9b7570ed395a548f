package compress

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/protocol/field"
)

// An answer is a list of places. Row 0 holds the first half of the list and row 1
// the second, Plan.period places to a ciphertext, repeated along the row.
//
//	Indexed, Packed, Fermat   w, zeros in row 0; e, zeros in row 1
//	IndexOnly                 w, zeros
//	Table                     w, an e for each word, zeros
//	Bare                      e, scattered sums, zeros
//
// Exhausted noise or a wrong key disturbs every slot, and so the zeros. That
// tells garbage from the sums of too many entries, which fail only the spares.

// layOut sizes the answer, with at least p.spare zeros.
func (p *Plan) layOut() {
	p.sums = field.SumsFor(p.s, p.spare)
	if p.opts.Form == Bare {
		p.sums = 2*p.s + p.spare
	}
	row := ceilDiv(p.used()+p.spare, 2)
	p.period = min(1<<bits.Len(uint(row-1)), p.columns())
	p.answers = ceilDiv(row, p.period)
}

// used is the number of places that hold a sum.
func (p *Plan) used() int {
	switch p.opts.Form {
	case IndexOnly:
		return p.sums
	case Bare:
		return p.sums + p.spare
	default:
		return p.sums * (1 + p.opts.Words)
	}
}

// sumAt returns which of the used sums stands in a row's place, or -1 for a zero.
func (p *Plan) sumAt(row, place int) int {
	perRow := p.answers * p.period
	if p.opts.Form.paired() {
		perRow = p.sums
	}
	if sum := row*perRow + place; place < perRow && sum < p.used() {
		return sum
	}
	return -1
}

// read returns the used sums of a decrypted answer, after checking all other slots.
func (p *Plan) read(answer [][]uint64) ([]uint64, error) {
	if len(answer) != p.answers || slices.ContainsFunc(answer, func(slots []uint64) bool { return len(slots) != p.slots }) {
		return nil, fmt.Errorf("compress: the answer is not %d lists of %d slots\nhint: decrypt each ciphertext whole", p.answers, p.slots)
	}
	sums := make([]uint64, p.used())
	for a, slots := range answer {
		for row := range 2 {
			columns := slots[row*p.columns():][:p.columns()]
			if !slices.Equal(columns[p.period:], columns[:len(columns)-p.period]) {
				return nil, corrupt("its copies of a sum differ")
			}
			for c, x := range columns[:p.period] {
				switch sum := p.sumAt(row, a*p.period+c); {
				case x >= p.field.P():
					return nil, corrupt("a slot is not below p")
				case sum >= 0:
					sums[sum] = x
				case x != 0:
					return nil, corrupt("a slot that must be zero is not")
				}
			}
		}
	}
	return sums, nil
}

// Sums returns the power sums in a decrypted answer: w[j] = Σ v_i·i^j and
// e[j] = Σ d_i·i^j, from j = 0 and with the spare ones. It returns nil for a
// vector that the form lacks, and for a Table the e of one word after another.
func (p *Plan) Sums(answer [][]uint64) (w, e []uint64, err error) {
	if err := p.needForm("Sums"); err != nil {
		return nil, nil, err
	}
	sums, err := p.read(answer)
	switch {
	case err != nil:
		return nil, nil, err
	case p.opts.Form == Bare:
		return nil, sums[:p.sums], nil
	case p.opts.Form == IndexOnly:
		return sums, nil, nil
	default:
		return sums[:p.sums:p.sums], sums[p.sums:], nil
	}
}

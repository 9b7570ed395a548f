package compress

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/protocol/field"
)

// Form tells what the server holds, and so which method of a Compressor it calls.
type Form int

// The forms. An index vector v is 1 at the entries of d, and 0 elsewhere.
const (
	Indexed   Form = iota // d and v in ciphertexts of their own: Comp
	Packed                // v in the first row of slots and d in the second: CompPacked
	Fermat                // d alone, with v computed as d^(p-1): CompFermat
	Bare                  // d alone, with twice the sums and no v: CompBare
	IndexOnly             // v alone: CompIdx
	Table                 // v, and a table in the clear: CompTable
)

func (f Form) String() string {
	if f < Indexed || f > Table {
		return fmt.Sprintf("Form(%d)", int(f))
	}
	return [...]string{"Indexed", "Packed", "Fermat", "Bare", "IndexOnly", "Table"}[f]
}

// paired reports whether the matrix product runs on [v; d].
func (f Form) paired() bool { return f <= Fermat }

// Options are the rest of a plan. The zero value is the form Indexed.
type Options struct {
	Form Form
	// Words is the width of a record in the form Table. 0 stands for 1.
	Words int
	// CacheBytes bounds the encoded diagonals that a Compressor keeps between
	// calls. 0 stands for 512 MiB, and a negative number keeps none. The two
	// sides need not agree on it.
	CacheBytes int
	// Threads is how many cores a Compressor uses. 0 stands for all. The two sides
	// need not agree on it either.
	Threads int
}

const (
	defaultCacheBytes = 512 << 20
	checkBits         = 41      // two checks of 2^-41 make 2^-40
	maxSums           = 1 << 28 // keeps every size within 32 bits
)

// Plan fixes the layout of an answer and the steps that compute it. It needs no
// key, never changes, and is safe for concurrent use.
type Plan struct {
	field        field.Field
	slots        int
	length, s    int
	opts         Options
	spare        int // check sums, each worth a factor p
	sums         int // power sums of each vector, from sum 0
	period       int // diagonals; the answer's rows repeat after so many columns
	answers      int
	baby, giants int
}

// NewPlan plans for vectors of that length with at most s entries, in ciphertexts
// with that many slots modulo the prime p. It needs length < p < 2^32.
func NewPlan(slots int, p uint64, length, s int, opts Options) (*Plan, error) {
	f, err := field.New(p)
	switch {
	case err != nil:
		return nil, fmt.Errorf("compress: %w", err)
	case slots < 2 || slots > maxSums || slots&(slots-1) != 0:
		return nil, fmt.Errorf("compress: %d slots are not two rows whose length is a power of two", slots)
	case length < 1 || s < 0:
		return nil, fmt.Errorf("compress: the length %d is below 1, or s = %d is negative", length, s)
	case p <= uint64(length):
		return nil, fmt.Errorf("%w: p = %d, N = %d\nhint: choose a prime above N, or compress the vector in parts", ErrSmallPrime, p, length)
	case opts.Form < Indexed || opts.Form > Table:
		return nil, fmt.Errorf("compress: unknown %v", opts.Form)
	case opts.Words < 0 || opts.Words > 1 && opts.Form != Table:
		return nil, fmt.Errorf("compress: the form %v has no records of %d words", opts.Form, opts.Words)
	}
	opts.Words = max(opts.Words, 1)
	if opts.CacheBytes == 0 {
		opts.CacheBytes = defaultCacheBytes
	}
	plan := &Plan{field: f, slots: slots, length: length, s: min(s, length), opts: opts}
	plan.spare = int(math.Ceil(checkBits / math.Log2(float64(p))))
	if (float64(opts.Words)+1)*float64(plan.s+plan.spare) > maxSums {
		return nil, errors.New("compress: the answer would have more than 2^28 sums\nhint: lower s or Words")
	}
	plan.layOut()
	plan.chooseSteps()
	return plan, nil
}

// chooseSteps minimises the rotations: baby steps are paid for each input, and
// giant steps for each side of each answer.
func (p *Plan) chooseSteps() {
	best := int64(math.MaxInt64)
	for baby := 1; baby <= p.period; baby++ {
		giants := ceilDiv(p.period, baby)
		if cost := int64(p.blocks())*int64(baby) + int64(p.answers*p.sides())*int64(giants); cost < best {
			best, p.baby, p.giants = cost, baby, giants
		}
	}
}

// Rotations returns the column rotations that need a key, in ascending order.
// Rotation r moves column c+r to column c.
func (p *Plan) Rotations() []int {
	var rotations []int
	if p.baby > 1 {
		rotations = append(rotations, 1)
	}
	if p.giants > 1 {
		rotations = append(rotations, p.baby)
	}
	for by := p.period; by < p.columns(); by *= 2 {
		rotations = append(rotations, by)
	}
	return slices.Compact(rotations)
}

// SwapsRows reports whether the row swap needs a key. Only Packed does without.
func (p *Plan) SwapsRows() bool { return p.opts.Form != Packed }

// Depth returns the number of ciphertext products in a row, which need a
// relinearisation key. It is 0 for every form but Fermat. Products with
// plaintexts come on top: two for Indexed and Fermat, and otherwise one.
func (p *Plan) Depth() int {
	if p.opts.Form != Fermat {
		return 0
	}
	return bits.Len64(p.field.P() - 2)
}

// Inputs returns the number of ciphertexts that hold a vector. Each holds the
// next stretch of positions: one row long in the form Packed, and else two.
func (p *Plan) Inputs() int {
	if p.opts.Form == Packed {
		return p.blocks()
	}
	return ceilDiv(p.length, p.slots)
}

// Answers returns the number of ciphertexts in an answer: 1 if the sums fit.
func (p *Plan) Answers() int { return p.answers }

func (p *Plan) columns() int { return p.slots / 2 }

// blocks is the number of ciphertexts that enter the matrix product.
func (p *Plan) blocks() int { return ceilDiv(p.length, p.columns()*p.sides()) }

// sides is 2 where a row of the answer also draws on the other row of the input.
func (p *Plan) sides() int {
	if p.opts.Form.paired() {
		return 1
	}
	return 2
}

func (p *Plan) needForm(call string, forms ...Form) error {
	if p == nil || p.slots == 0 {
		return errors.New("compress: the plan is not from NewPlan")
	}
	if len(forms) > 0 && !slices.Contains(forms, p.opts.Form) {
		return fmt.Errorf("compress: %s does not fit a plan of the form %v\nhint: set Options.Form to %v", call, p.opts.Form, forms[0])
	}
	return nil
}

func ceilDiv(a, b int) int { return (a-1)/b + 1 }

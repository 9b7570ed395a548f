package compress

import "github.com/gopdq/gopdq/internal/he"

// diagonal names a plaintext: a diagonal of the matrix, or a row mask.
type diagonal struct {
	mask         bool // 1 in the row that side names, and 0 in the other
	block        int  // of the input
	answer, side int  // on side 1 the rows are swapped after the product
	giant, baby  int
}

type prepared struct {
	plaintext he.Plaintext
	level     int
}

// prepare encodes d for a product with like, and tells whether the cache keeps
// it. Every call scans all diagonals in one order, so evicting would only lose
// hits: the cache keeps the first that fit.
func (c *Compressor[C]) prepare(d diagonal, like C) (pt he.Plaintext, kept bool, err error) {
	level, err := c.scheme.Level(like)
	if err != nil {
		return nil, false, err
	}
	if old := c.kept(d, level); old != nil {
		return old, true, nil
	}
	pt, err = c.scheme.Prepare(c.slotsOf(d), like)
	if err != nil {
		return nil, false, err
	}
	c.caching.Lock()
	defer c.caching.Unlock()
	kept = c.bytes(level) <= c.plan.opts.CacheBytes-c.cached
	if kept {
		c.cache[d] = prepared{pt, level}
		c.cached += c.bytes(level)
	}
	return pt, kept, nil
}

// kept returns a cached diagonal, or drops it if it is below the level. No two
// threads ask for the same one.
func (c *Compressor[C]) kept(d diagonal, level int) he.Plaintext {
	c.caching.Lock()
	defer c.caching.Unlock()
	old, ok := c.cache[d]
	if !ok || old.level >= level {
		return old.plaintext
	}
	old.plaintext.Free()
	delete(c.cache, d)
	c.cached -= c.bytes(old.level)
	return nil
}

// bytes is the size of a plaintext with a word for each slot and prime.
func (c *Compressor[C]) bytes(level int) int { return 8 * c.plan.slots * (max(level, 0) + 1) }

// slotsOf lays out a diagonal, rotated back by its giant step. After the baby
// step, column col holds the input's column col+baby. After the giant step, the
// product stands in column col-giant·p.baby, which fixes the sum that it joins.
func (c *Compressor[C]) slotsOf(d diagonal) []uint64 {
	p := c.plan
	slots, columns := make([]uint64, p.slots), p.columns()
	if d.mask {
		for col := range columns {
			slots[d.side*columns+col] = 1
		}
		return slots
	}
	for row := range p.sides() {
		first := (d.block*p.sides() + row) * columns
		for col := range columns {
			position := first + (col+d.baby)&(columns-1) + 1
			sum := p.sumAt(row^d.side, d.answer*p.period+(col-d.giant*p.baby)&(p.period-1))
			if position <= p.length && sum >= 0 {
				slots[row*columns+col] = c.weight(sum, position)
			}
		}
	}
	if p.opts.Form.paired() { // C stands in both rows
		copy(slots[columns:], slots)
	}
	return slots
}

// weight is the matrix: the factor with which a position enters a sum.
func (c *Compressor[C]) weight(sum, position int) uint64 {
	p := c.plan
	if sum < p.sums { // C
		return p.field.Pow(uint64(position), uint64(sum))
	}
	if p.opts.Form == Bare {
		return p.scatter(sum-p.sums, position)
	}
	// D = C·diag(DB)
	return p.field.Mul(c.weight(sum%p.sums, position), uint64(c.table[sum/p.sums-1][position-1]))
}

package match

import (
	"math/big"
	"strings"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// comparator computes offset + sign·[key > bound] in the rows that are not NULL,
// and 0 in the others. The client chooses all three, so this one circuit serves
// every operator and every constant, in range or not.
type comparator struct {
	offset, sign gate
	digits       []digit
	// steps[i] is the first entry of digit i. Its entry u-1 is [u > the bound's
	// digit], for each value u but 0.
	steps []int
	// one is an entry that holds 1, and oneAt its index.
	one   circuit.Wire
	oneAt int
}

// verdict says of some digits whether the key's are above the bound's, and
// whether they are equal to them.
type verdict struct{ above, equal circuit.Wire }

// compare returns a comparator of a key of that many bits, and its result.
//
// Two neighbouring runs of digits merge as in long comparison by hand: the whole
// is above if the high run is, or if that is equal and the low run is above. The
// gates stand as one more digit on top, with offset for "above" and sign for
// "equal", so the last merge yields offset + sign·above at no cost in depth.
func (c *compiler) compare(of Feature, bits int) (*comparator, circuit.Wire) {
	c.known = map[Feature]circuit.Wire{}
	m := &comparator{digits: c.digits(of, bits)}
	m.steps, m.oneAt = make([]int, len(m.digits)), c.Entries()
	m.one = c.Entry()
	// merge covers the digits from to to, of which the last is the pair of gates.
	var merge func(from, to int) verdict
	merge = func(from, to int) verdict {
		switch {
		case c.Full():
			return verdict{}
		case from == len(m.digits):
			m.offset, m.sign = c.newGate(of.Column), c.newGate(of.Column)
			return verdict{c.value(m.offset.tables), c.value(m.sign.tables)}
		case to-from == 1:
			m.steps[from] = c.Entries()
			return c.storage.compareDigit(c, m.digits[from], m.one)
		}
		middle := (from + to) / 2
		high, low := merge(middle, to), merge(from, middle)
		carried := c.Product([]circuit.Wire{high.equal}, []circuit.Wire{low.above})
		return verdict{
			c.Reduce(0, circuit.Term{Wire: carried, Coef: 1}, circuit.Term{Wire: high.above, Coef: 1}),
			c.And(high.equal, low.equal),
		}
	}
	return m, merge(0, len(m.digits)+1).above
}

// set makes the comparator give below for keys under from, and onward for the rest.
func (m *comparator) set(entries []int64, from *big.Int, below, onward int64) {
	entries[m.oneAt] = 1
	last := m.digits[len(m.digits)-1]
	bound := new(big.Int).Sub(from, big.NewInt(1))
	if bound.Sign() < 0 {
		below = onward
	} else if bound.BitLen() > last.Shift+last.Width {
		onward = below
	}
	m.offset.set(entries, below)
	m.sign.set(entries, onward-below)
	for i, d := range m.digits {
		for u := d.of(bound) + 1; u < 1<<d.Width; u++ {
			entries[m.steps[i]+u-1] = 1
		}
	}
}

// order is a comparison, or the sum of two for the ends of a range.
func (c *compiler) order(where *shape.Condition) (test, fill) {
	column := &c.schema.Columns[where.Column]
	of := Feature{Source: Key, Column: where.Column}
	if where.Op == shape.Like && column.Kind == table.Text {
		of.Source = Folded
	}
	lower, wire := c.compare(of, column.KeyBits)
	if where.Op == shape.Order {
		return test{wire: wire}, func(k *shape.Constants, entries []int64) {
			from, known := new(big.Int), !k.Values[0].IsNull()
			if known {
				from = edge(schema.Domain{Column: column}, k.Values[0], k.Operator == ">" || k.Operator == "<=")
			}
			less := strings.HasPrefix(k.Operator, "<")
			lower.set(entries, from, count(known && less), count(known && !less))
		}
	}
	upper, second := c.compare(of, column.KeyBits)
	return test{wire: c.Add(wire, second)}, func(k *shape.Constants, entries []int64) {
		domain := schema.Domain{Column: column}
		if of.Source == Folded {
			domain = domain.Folded()
		}
		from, to, outside := interval(domain, where, k)
		if to.Cmp(from) < 0 {
			to = from
		}
		if outside {
			lower.set(entries, from, 1, 0)
			upper.set(entries, to, 0, 1)
		} else {
			lower.set(entries, from, 0, 1)
			upper.set(entries, to, 0, -1)
		}
	}
}

// edge returns the first key whose value is v or above, or with past above v.
func edge(domain schema.Domain, v value.Value, past bool) *big.Int {
	from, to := domain.Range(v)
	if past {
		return to
	}
	return from
}

// interval returns the keys [from, to) of which a BETWEEN or a prefix is true,
// or with outside those of which it is not.
func interval(domain schema.Domain, where *shape.Condition, k *shape.Constants) (from, to *big.Int, outside bool) {
	from, to = new(big.Int), new(big.Int)
	if where.Op == shape.Like {
		if k.Pattern == nil {
			return from, to, where.Not && !k.Void
		}
		low := string(k.Pattern[0])
		high := low
		if len(k.Pattern) > 1 {
			high += "\xf5" // above every byte of UTF-8
		}
		return edge(domain, value.String(low), false), edge(domain, value.String(high), true), where.Not
	}
	low, high := k.Values[0], k.Values[1]
	if !k.Not && (low.IsNull() || high.IsNull()) {
		return from, to, false
	}
	if !low.IsNull() {
		from = edge(domain, low, false)
	}
	to = domain.End()
	if !high.IsNull() {
		to = edge(domain, high, true)
	}
	return from, to, k.Not
}

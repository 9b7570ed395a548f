package match

import (
	"crypto/sha256"
	"math/big"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// FingerprintOf hashes a cell. A leading byte tells NULL from every text.
func FingerprintOf(salt []byte, text string, null bool) [sha256.Size]byte {
	var buf [128]byte
	return sha256.Sum256(append(append(append(buf[:0], salt...), byte(count(null))), text...))
}

// of returns this digit of a number.
func (d digit) of(x *big.Int) (v int) {
	for i := range d.Width {
		v |= int(x.Bit(d.Shift+i)) << i
	}
	return v
}

// setMismatches makes the tables from the first on count the digits in which a
// row differs from key. No row has the nil key.
func setMismatches(entries []int64, t *tables, first int, digits []digit, key *big.Int) {
	for i, d := range digits {
		t.set(entries, first+i, func(class int) int64 { return count(key == nil || class != d.of(key)) })
	}
}

// in tests each value of the list by the number of digits in which its key
// differs from a row's, or if hashed its fingerprint. The values are made
// distinct, so at most one can match a row and their tests simply add up.
func (c *compiler) in(where *shape.Condition, hashed bool) (test, fill) {
	domain := schema.Domain{Column: &c.schema.Columns[where.Column]}
	digits := c.digits(Feature{Source: Fingerprint, Column: where.Column}, c.fingerprintBits)
	if !hashed {
		digits = c.digits(Feature{Source: Key, Column: where.Column}, domain.KeyBits)
	}
	var known gate
	if where.Not {
		known = c.newGate(where.Column)
	}
	var list []*tables
	var result test
	var terms []circuit.Wire
	for i := 0; i < where.Size && (i == 0 || !c.Full()); i++ {
		list = append(list, c.newTables(features(digits)...))
		result = test{c.lookup(list[i]), len(digits)}
		switch {
		case where.Not && i == 0:
			terms = append(terms, c.Affine(c.wire(result), -1, c.value(known.tables)))
		case where.Size > 1:
			terms = append(terms, c.Affine(c.wire(result), 1-2*count(where.Not)))
		}
	}
	if terms != nil {
		result = test{wire: c.Add(terms...)}
	}
	return result, func(k *shape.Constants, entries []int64) {
		void := where.Not && slices.ContainsFunc(k.Values, value.Value.IsNull)
		if where.Not {
			known.set(entries, count(!void))
		}
		var keys []*big.Int
		for _, v := range k.Values {
			if key := c.equalKey(domain, v, hashed); key != nil && !void {
				keys = append(keys, key)
			}
		}
		slices.SortFunc(keys, (*big.Int).Cmp)
		keys = slices.CompactFunc(keys, func(a, b *big.Int) bool { return a.Cmp(b) == 0 })
		keys = append(keys, make([]*big.Int, len(list))...)
		for i, t := range list {
			setMismatches(entries, t, 0, digits, keys[i])
		}
	}
}

// equalKey returns the key of the rows that equal v, or nil if there can be none.
func (c *compiler) equalKey(domain schema.Domain, v value.Value, hashed bool) *big.Int {
	if v.IsNull() || hashed && v.IsNumber() {
		return nil
	}
	if hashed {
		sum := FingerprintOf(c.schema.Salt, v.Text, false)
		slices.Reverse(sum[:])
		return new(big.Int).SetBytes(sum[:])
	}
	if from, to := domain.Range(v); from.Cmp(to) < 0 {
		return from
	}
	return nil
}

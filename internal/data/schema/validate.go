package schema

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/table"
)

// Bounds on a schema from another party, all above what a table can hold.
const (
	maxRows       = 1 << 26
	maxColumns    = 1 << 14
	maxCellBytes  = 1 << 22
	maxNumberBits = 1 << 12
)

// Validate reports whether a schema from another party is safe to plan with.
// opened says that an encrypted table's Content has been taken from its Box.
func (s *Schema) Validate(opened bool) error {
	if s.Rows < 0 || s.Rows > maxRows || len(s.Columns) == 0 || len(s.Columns) > maxColumns || s.MaxRows < 0 {
		return fault.New(fault.ErrDamaged, "the schema of %q has impossible sizes", s.Name)
	}
	if !s.validIndexes(opened) {
		return fault.New(fault.ErrDamaged, "the schema of %q describes an index impossibly", s.Name)
	}
	if s.Encrypted != nil {
		if err := s.Encrypted.validate(); err != nil {
			return fault.New(fault.ErrDamaged, "the schema of %q: %w", s.Name, err)
		}
	}
	for i := range s.Columns {
		c := &s.Columns[i]
		ok := c.Kind <= table.Date && within(c.KeyBits, 0, 8*maxCellBytes) && within(c.CellBits, 1, 9*maxCellBytes) &&
			(c.KeyBits > 0 || c.NoSearch && s.Encrypted != nil)
		if !ok || (s.Encrypted == nil || opened) && !c.validContent(s.Encrypted != nil) {
			return fault.New(fault.ErrDamaged, "the schema of %q describes column %q impossibly", s.Name, c.Name)
		}
	}
	return nil
}

func (s *Encryption) validate() error {
	if s.Format != 0 && s.Format != 2 {
		return fault.New(fault.ErrVersion, "the encrypted table has format version %d, and this pdq reads version 2\nhint: upgrade pdq", s.Format)
	}
	if !s.Scans() {
		return nil
	}
	if err := s.Ring.Validate(); err != nil {
		return err
	}
	if !within(s.CompLevel, 0, len(s.Ring.Q)-4) || !within(s.CompLogN, 1, s.Ring.LogN-1) || !within(s.LimbBits, 1, 16) {
		return fmt.Errorf("levels %d and %d do not fit its ring", s.CompLevel, s.CompLogN)
	}
	return nil
}

func (c *Column) validContent(encrypted bool) bool {
	ok := within(c.Scale, 0, maxNumberBits) && within(c.Bytes, 0, maxCellBytes) && within(c.Chars, 0, maxCellBytes) &&
		within(c.CharBits, 0, 21) && len(c.Longer) < 24 && len(c.Beyond) <= beyondCount &&
		!slices.ContainsFunc(slices.Concat(c.Longer, c.Beyond), func(n int) bool { return n < 0 })
	if c.Values != nil {
		ok = ok && len(c.Values) > 0 && c.KeyBits <= 32 && len(c.Values)+c.First() <= 1<<c.KeyBits &&
			(encrypted || c.Kind == table.Text && len(c.Values) <= maxValues)
	} else if !encrypted {
		ok = ok && c.Chars > 0 && c.CharBits > 0 && len([]rune(c.Alphabet)) <= 1<<c.CharBits
	}
	switch {
	case c.Spelled():
		keyBytes := c.Bytes
		if c.Head != 0 {
			ok, keyBytes = ok && within(c.Head, 1, c.Bytes) && len(c.Tails) <= maxValues, c.Head+RankBytes
		}
		return ok && c.Bytes > 0 && c.CellBits == c.LengthBits()+8*c.Bytes && (c.NoSearch || c.KeyBits == 8*keyBytes)
	case c.Kind == table.Text:
		return ok && c.CellBits == c.KeyBits
	case c.Base == nil || c.Base.BitLen() > maxNumberBits || max(c.KeyBits, c.CellBits) > maxNumberBits:
		return false
	case c.Kind == table.Date:
		return ok && c.CellBits < 32 && c.Base.Cmp(big.NewInt(firstDay-1)) >= 0 && c.Base.Cmp(big.NewInt(lastDay)) <= 0
	}
	return ok
}

func within(x, low, high int) bool { return low <= x && x <= high }

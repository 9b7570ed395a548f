package compress

import "github.com/gopdq/gopdq/internal/protocol/field"

// Entry is a component of a sparse vector.
type Entry struct {
	Position int // from 1
	Value    uint64
}

// Decomp returns the entries of the vector in ascending order, given the
// decrypted slots of each ciphertext from Comp, CompPacked, CompFermat or
// CompBare. More than s entries are an *OverflowError, and garbage is ErrCorrupt.
func (p *Plan) Decomp(answer [][]uint64) ([]Entry, error) {
	if err := p.needForm("Decomp", Indexed, Packed, Fermat, Bare); err != nil {
		return nil, err
	}
	if p.opts.Form == Bare {
		return p.decompBare(answer)
	}
	positions, e, err := p.reconstIdx(answer)
	if err != nil {
		return nil, err
	}
	values, err := field.NewSolver(p.field, positions).Reconst(e)
	if err != nil {
		return nil, corrupt(err.Error())
	}
	return entriesOf(positions, values), nil
}

func entriesOf(positions, values []uint64) []Entry {
	entries := make([]Entry, len(positions))
	for k, i := range positions {
		entries[k] = Entry{int(i), values[k]}
	}
	return entries
}

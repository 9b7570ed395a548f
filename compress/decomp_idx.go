package compress

import (
	"errors"

	"github.com/gopdq/gopdq/internal/protocol/field"
)

// DecompIdx returns the positions that the index vector marks, in ascending
// order, given the decrypted slots of each ciphertext of an answer. It takes any
// form but Bare, and fails as Decomp does.
func (p *Plan) DecompIdx(answer [][]uint64) ([]int, error) {
	if err := p.needForm("DecompIdx", IndexOnly, Indexed, Packed, Fermat, Table); err != nil {
		return nil, err
	}
	found, _, err := p.reconstIdx(answer)
	if err != nil {
		return nil, err
	}
	positions := make([]int, len(found))
	for k, i := range found {
		positions[k] = int(i)
	}
	return positions, nil
}

// reconstIdx returns the index set of an answer, and its sums e.
func (p *Plan) reconstIdx(answer [][]uint64) (positions, e []uint64, err error) {
	w, e, err := p.Sums(answer)
	if err != nil {
		return nil, nil, err
	}
	positions, err = field.DecompIdx(p.field, w, p.length, p.s, field.Roots)
	if overflow, ok := errors.AsType[*field.OverflowError](err); ok {
		return nil, nil, &OverflowError{Count: overflow.Count, Bound: p.s}
	}
	if err != nil {
		return nil, nil, corrupt(err.Error())
	}
	return positions, e, nil
}

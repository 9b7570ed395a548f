package lattigo

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/ring"
	"github.com/tuneinsight/lattigo/v6/schemes/bgv"
	"github.com/tuneinsight/lattigo/v6/utils"

	"github.com/gopdq/gopdq/internal/he"
)

// GaloisElements returns the elements whose keys a plan of package compress
// needs, given its Rotations and SwapsRows. It returns nil for empty parameters.
func GaloisElements(params bgv.Parameters, rotations []int, swapRows bool) []uint64 {
	if params.RingT() == nil {
		return nil
	}
	var elements []uint64
	for _, by := range rotations {
		elements = append(elements, params.GaloisElementForColRotation(by))
	}
	if swapRows {
		elements = append(elements, params.GaloisElementForRowRotation())
	}
	return elements
}

// NewScheme returns the compress.Scheme of a program's own parameters and keys.
// It has params.MaxSlots slots in the order of bgv.Encoder, and is safe for
// concurrent use.
//
// It is about ten times as fast if every prime is below 2^50, as those of a LogQ and LogP
// up to 49 are. It then keeps a copy of each key that it has used, so replace a key in
// its set and do not write over it.
//
// Ciphertexts may have any level that the keys cover, and any scale. An answer
// keeps the lowest level of its inputs, less the plan's Depth.
func NewScheme(params bgv.Parameters, keys rlwe.EvaluationKeySet) (_ he.Scheme[*rlwe.Ciphertext], err error) {
	defer schemeRecover(&err)
	if params.RingT() == nil {
		return he.Scheme[*rlwe.Ciphertext]{}, errors.New("lattigo: the parameters are empty\nhint: make them with bgv.NewParametersFromLiteral")
	}
	if utils.IsNil(keys) {
		keys = rlwe.NewMemEvaluationKeySet(nil)
	}
	// Lattigo's evaluator writes to a map for a key that it has not seen before.
	elements := keys.GetGaloisKeysList()
	eval := bgv.NewEvaluator(params, keys)
	return he.Wrap[*rlwe.Ciphertext](&bgvScheme{params, eval, slices.Clone(elements), arithmeticOf(stock{params, eval})}), nil
}

// bgvScheme is he.Slots for Lattigo's own ciphertexts.
type bgvScheme struct {
	params   bgv.Parameters
	eval     *bgv.Evaluator
	elements []uint64 // that have a key
	math     arithmetic
}

// schemeRecover turns Lattigo's panics on malformed values into errors.
func schemeRecover(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("lattigo: a ciphertext or key does not fit the parameters: %v", r)
	}
}

// check runs before Lattigo's unsafe loops, which trust every length.
func (s *bgvScheme) check(cts ...*rlwe.Ciphertext) error {
	for _, ct := range cts {
		switch {
		case ct == nil || ct.MetaData == nil:
			return errors.New("lattigo: a ciphertext is nil or empty")
		case ct.Degree() != 1:
			return fmt.Errorf("lattigo: a ciphertext has degree %d\nhint: relinearise it first", ct.Degree())
		case ct.Level() < 0 || ct.Level() > s.params.MaxLevel() || !s.fits(ct.Value[0], ct.Level()) || !s.fits(ct.Value[1], ct.Level()):
			return errors.New("lattigo: a ciphertext belongs to other parameters")
		case !ct.IsNTT || !ct.IsBatched || ct.IsMontgomery || ct.Scale.Uint64()%s.params.PlaintextModulus() == 0:
			return errors.New("lattigo: a ciphertext does not hold BGV slots in NTT form\nhint: encrypt a plaintext from bgv.NewPlaintext")
		}
	}
	return nil
}

func (s *bgvScheme) fits(p ring.Poly, level int) bool {
	return p.Level() == level && !slices.ContainsFunc(p.Coeffs, func(row []uint64) bool { return len(row) != s.params.N() })
}

// checkKey refuses the keys with which Lattigo would compute garbage.
func (s *bgvScheme) checkKey(key *rlwe.EvaluationKey, level int) error {
	switch {
	case key.IsCompressed():
		return errors.New("lattigo: an evaluation key is compressed\nhint: call its Expand method first")
	case key.LevelQ() < level:
		return fmt.Errorf("lattigo: a key of level %d meets a ciphertext of level %d\nhint: rescale the ciphertext first", key.LevelQ(), level)
	case key.LevelP() > s.params.MaxLevelP() || !s.fits(key.Value[0][0][0].Q, key.LevelQ()):
		return errors.New("lattigo: an evaluation key belongs to other parameters")
	}
	return nil
}

func (s *bgvScheme) Shape() (int, uint64) { return s.params.MaxSlots(), s.params.PlaintextModulus() }

func (s *bgvScheme) Level(ct *rlwe.Ciphertext) (int, error) {
	if err := s.check(ct); err != nil {
		return 0, err
	}
	return ct.Level(), nil
}

func (s *bgvScheme) Add(x, y *rlwe.Ciphertext) (_ *rlwe.Ciphertext, err error) {
	defer schemeRecover(&err)
	if err := s.check(x, y); err != nil {
		return nil, err
	}
	return s.math.add(x, y)
}

func (s *bgvScheme) Mul(x, y *rlwe.Ciphertext) (_ *rlwe.Ciphertext, err error) {
	defer schemeRecover(&err)
	if err := s.check(x, y); err != nil {
		return nil, err
	}
	key, err := s.eval.GetRelinearizationKey()
	if err != nil {
		return nil, fmt.Errorf("lattigo: %w for relinearisation\nhint: a plan whose Depth is above 0 needs one", he.ErrMissingKey)
	}
	level := min(x.Level(), y.Level())
	if level == 0 {
		return nil, errors.New("lattigo: no level is left for a product\nhint: start above the plan's Depth, or use the form Bare")
	}
	if err := s.checkKey(&key.EvaluationKey, level); err != nil {
		return nil, err
	}
	product, err := s.eval.MulRelinNew(x, y)
	if err != nil {
		return nil, err
	}
	return product, s.eval.Rescale(product, product)
}

func (s *bgvScheme) Rotate(ct *rlwe.Ciphertext, by int) (*rlwe.Ciphertext, error) {
	return s.automorphism(ct, s.params.GaloisElementForColRotation(by))
}

func (s *bgvScheme) SwapRows(ct *rlwe.Ciphertext) (*rlwe.Ciphertext, error) {
	return s.automorphism(ct, s.params.GaloisElementForRowRotation())
}

func (s *bgvScheme) automorphism(ct *rlwe.Ciphertext, element uint64) (_ *rlwe.Ciphertext, err error) {
	defer schemeRecover(&err)
	if err := s.check(ct); err != nil {
		return nil, err
	}
	key, err := s.eval.GetGaloisKey(element)
	if err != nil || !slices.Contains(s.elements, element) {
		return nil, fmt.Errorf("lattigo: %w for the Galois element %d\nhint: give NewScheme a key for each of GaloisElements", he.ErrMissingKey, element)
	}
	if err := s.checkKey(&key.EvaluationKey, ct.Level()); err != nil {
		return nil, err
	}
	return s.math.automorphism(ct, key)
}

func (s *bgvScheme) Release(ct *rlwe.Ciphertext) { s.math.release(ct) }

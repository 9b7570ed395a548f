package lattigo

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/ring"

	"github.com/gopdq/gopdq/internal/he"
)

// bgvFactor is a multiplicand of scale 1, in the form of its scheme's arithmetic.
type bgvFactor struct{ poly ring.Poly }

func (f *bgvFactor) Free() { f.poly = ring.Poly{} }

// Prepare centres the coefficients. Lattigo's own encoder lifts them to [0, t),
// whose mean makes the noise of products grow much faster.
func (s *bgvScheme) Prepare(slots he.SlotVector, like *rlwe.Ciphertext) (_ he.Plaintext, err error) {
	defer schemeRecover(&err)
	if err := s.check(like); err != nil {
		return nil, err
	}
	message := s.params.RingT().NewPoly()
	if err := s.eval.EncodeRingT([]uint64(slots), s.params.NewScale(1), message); err != nil {
		return nil, err
	}
	ringQ := s.params.RingQ().AtLevel(like.Level())
	poly, t := ringQ.NewPoly(), s.params.PlaintextModulus()
	gap := s.params.N() / message.N() // above 1 where t gives fewer slots than the degree
	for i, row := range poly.Coeffs {
		q := ringQ.SubRings[i].Modulus
		shift := q - t%q
		for j, m := range message.Coeffs[0] {
			row[j*gap] = m + shift&-((t/2-m)>>63) // m - t modulo q, where m is above t/2
		}
	}
	s.math.factor(poly)
	return &bgvFactor{poly}, nil
}

// DotPlain takes the scale of xs[0]. A term of another scale is multiplied by the
// ratio, which costs it up to log2(t/2) bits of noise.
func (s *bgvScheme) DotPlain(xs []*rlwe.Ciphertext, ys []he.Plaintext) (_ *rlwe.Ciphertext, err error) {
	defer schemeRecover(&err)
	if len(xs) != len(ys) || len(xs) == 0 {
		return nil, fmt.Errorf("lattigo: a dot product of %d by %d operands", len(xs), len(ys))
	}
	if err := s.check(xs...); err != nil {
		return nil, err
	}
	level := xs[0].Level()
	for _, x := range xs {
		level = min(level, x.Level())
	}
	ringQ, factors := s.params.RingQ().AtLevel(level), make([]ring.Poly, len(xs))
	for i, x := range xs {
		y, _ := ys[i].(*bgvFactor)
		if y == nil || y.poly.Level() < level || y.poly.N() != s.params.N() {
			return nil, errors.New("lattigo: a plaintext was not prepared for this ciphertext")
		}
		factors[i] = y.poly
		if x.Scale.Cmp(xs[0].Scale) != 0 {
			factors[i] = ringQ.NewPoly()
			ringQ.MulScalarBigint(y.poly, s.ratio(xs[0].Scale, x.Scale), factors[i])
		}
	}
	return s.math.dot(level, xs, factors), nil
}

// ratio returns a/b modulo t, centred.
func (s *bgvScheme) ratio(a, b rlwe.Scale) *big.Int {
	t := s.params.PlaintextModulus()
	x := s.params.NewScale(a.Uint64()).Div(s.params.NewScale(b.Uint64())).Uint64()
	if x > t/2 {
		return big.NewInt(-int64(t - x))
	}
	return big.NewInt(int64(x))
}

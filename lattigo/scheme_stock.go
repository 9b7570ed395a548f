package lattigo

import (
	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/ring"
	"github.com/tuneinsight/lattigo/v6/schemes/bgv"
)

// arithmetic computes on operands that have been checked: on the kernels, or where
// those cannot take the parameters on stock Lattigo. Both give the same ciphertexts.
type arithmetic interface {
	// factor turns coefficients, which need not be reduced, into an operand of dot.
	factor(poly ring.Poly)
	// dot returns Σ xs[i]·ys[i] at a level, with the metadata of xs[0].
	dot(level int, xs []*rlwe.Ciphertext, ys []ring.Poly) *rlwe.Ciphertext
	add(x, y *rlwe.Ciphertext) (*rlwe.Ciphertext, error)
	automorphism(ct *rlwe.Ciphertext, key *rlwe.GaloisKey) (*rlwe.Ciphertext, error)
	release(ct *rlwe.Ciphertext)
}

type stock struct {
	params bgv.Parameters
	eval   *bgv.Evaluator
}

// factor leaves the NTT in Montgomery form.
func (s stock) factor(poly ring.Poly) {
	ringQ := s.params.RingQ().AtLevel(poly.Level())
	ringQ.MForm(poly, poly) // reduces too
	ringQ.NTT(poly, poly)
}

func (s stock) dot(level int, xs []*rlwe.Ciphertext, ys []ring.Poly) *rlwe.Ciphertext {
	ringQ, sum := s.params.RingQ().AtLevel(level), bgv.NewCiphertext(s.params, 1, level)
	*sum.MetaData = *xs[0].MetaData
	for i, x := range xs {
		for half, poly := range x.Value {
			ringQ.MulCoeffsMontgomeryThenAdd(poly, ys[i], sum.Value[half])
		}
	}
	return sum
}

func (s stock) add(x, y *rlwe.Ciphertext) (*rlwe.Ciphertext, error) { return s.eval.AddNew(x, y) }

func (s stock) automorphism(ct *rlwe.Ciphertext, key *rlwe.GaloisKey) (*rlwe.Ciphertext, error) {
	out := bgv.NewCiphertext(s.params, 1, ct.Level())
	return out, s.eval.Automorphism(ct, key.GaloisElement, out)
}

// release leaves the ciphertext to the garbage collector.
func (stock) release(*rlwe.Ciphertext) {}

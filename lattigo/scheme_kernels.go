package lattigo

import (
	"slices"
	"sync"

	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/ring"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
	"github.com/gopdq/gopdq/internal/he/rns"
)

// onKernels is the arithmetic of package rns. It shares the rows of Lattigo's
// ciphertexts, which are in the same form, and leaves rare cases to stock Lattigo.
type onKernels struct {
	stock
	ring *rns.Ring

	mu   sync.Mutex
	keys map[uint64]copiedKey // by Galois element
}

// copiedKey is a program's key, and its copy for the kernels.
type copiedKey struct {
	source *rlwe.GaloisKey
	copy   func() *rns.Key
}

// arithmeticOf returns the kernels' if they take all the primes.
func arithmeticOf(s stock) arithmetic {
	p := he.Params{LogN: s.params.LogN(), Q: s.params.Q(), P: s.params.P()}
	if p.LogN < he.MinLogN || p.LogN > he.MaxLogN || len(p.Q)+len(p.P) > he.MaxPrimes ||
		slices.Max(slices.Concat(p.Q, p.P))>>he.MaxPrimeBits != 0 || s.params.RingType() != ring.Standard {
		return s
	}
	r, err := rns.NewRing(p, kernel.Best())
	if err != nil {
		return s
	}
	return &onKernels{stock: s, ring: r, keys: map[uint64]copiedKey{}}
}

func rowsOf(ct *rlwe.Ciphertext) rns.Ciphertext {
	return rns.Ciphertext{rns.AsPoly(ct.Value[0].Coeffs), rns.AsPoly(ct.Value[1].Coeffs)}
}

// like returns rows as a ciphertext with the metadata of another.
func like(other *rlwe.Ciphertext, c rns.Ciphertext) *rlwe.Ciphertext {
	ct := &rlwe.Ciphertext{Element: rlwe.Element[ring.Poly]{MetaData: other.MetaData.CopyNew(), Value: make([]ring.Poly, len(c))}}
	for half, poly := range c {
		for _, row := range poly {
			ct.Value[half].Coeffs = append(ct.Value[half].Coeffs, row)
		}
	}
	return ct
}

func (k *onKernels) factor(poly ring.Poly) {
	for i, row := range poly.Coeffs {
		k.ring.Q[i].Scale(row, row, 1, 0) // reduces
		k.ring.Q[i].Transform(row)
	}
}

func (k *onKernels) dot(level int, xs []*rlwe.Ciphertext, ys []ring.Poly) *rlwe.Ciphertext {
	left, right := make([]rns.Ciphertext, len(xs)), make([]rns.Poly, len(xs))
	for i, x := range xs {
		left[i], right[i] = rowsOf(x), rns.AsPoly(ys[i].Coeffs)
	}
	return like(xs[0], k.ring.DotPlain(level+1, left, right))
}

func (k *onKernels) add(x, y *rlwe.Ciphertext) (*rlwe.Ciphertext, error) {
	if x.Scale.Cmp(y.Scale) != 0 || x.LogDimensions != y.LogDimensions {
		return k.stock.add(x, y)
	}
	terms := []rns.Term{{Ct: rowsOf(x), Factor: 1}, {Ct: rowsOf(y), Factor: 1}}
	return like(x, k.ring.Linear(min(x.Level(), y.Level())+1, terms, func(uint64) uint64 { return 0 })), nil
}

func (k *onKernels) automorphism(ct *rlwe.Ciphertext, key *rlwe.GaloisKey) (*rlwe.Ciphertext, error) {
	if key.LevelP() < 0 || key.BaseTwoDecomposition != 0 { // its digits are not runs of primes
		return k.stock.automorphism(ct, key)
	}
	c := rowsOf(ct)
	return like(ct, k.ring.Switch(c[1], rns.Ciphertext{c[0]}, k.copyOf(key)())[0]), nil
}

// copyOf keeps only the latest key of each element, since a program's key set may
// load a key anew whenever it is asked.
func (k *onKernels) copyOf(key *rlwe.GaloisKey) func() *rns.Key {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.keys[key.GaloisElement].source != key {
		k.keys[key.GaloisElement] = copiedKey{key, sync.OnceValue(func() *rns.Key { return k.convert(key) })}
	}
	return k.keys[key.GaloisElement].copy
}

// convert returns a copy of a key that is not in Montgomery form.
func (k *onKernels) convert(key *rlwe.GaloisKey) *rns.Key {
	out := &rns.Key{Special: key.LevelP() + 1, Then: kernel.NewPermutation(key.GaloisElement, k.params.LogN())}
	ringQP := k.params.RingQP().AtLevel(key.LevelQ(), key.LevelP())
	for _, part := range key.Value {
		var c rns.Ciphertext
		for half := range c {
			poly := ringQP.NewPoly()
			ringQP.IMForm(part[0][half], poly)
			c[half] = rns.AsPoly(slices.Concat(poly.Q.Coeffs, poly.P.Coeffs))
		}
		out.Parts = append(out.Parts, c)
	}
	return out
}

func (k *onKernels) release(ct *rlwe.Ciphertext) {
	rowsOf(ct).Free()
	ct.Value = nil
}

package lattigo

import (
	"bufio"
	"crypto/rand"
	"encoding/json"
	"io"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/ring"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

// primeRing is Lattigo's arithmetic modulo one prime, for secret values.
type primeRing struct {
	*ring.SubRing
	whole *ring.Ring // the same one prime, as the samplers take it
}

type primeRingName struct {
	q uint64
	n int
}

// primeRings is bounded because the other party may choose the primes.
var primeRings, _ = lru.New[primeRingName, primeRing](128) // fails only for a size below 1

// private returns Lattigo's rings for the primes. Only who handles secrets builds them.
func (r *bgvRing) private(primes []uint64) ([]primeRing, error) {
	rings := make([]primeRing, len(primes))
	for i, q := range primes {
		name := primeRingName{q, r.params.N()}
		if cached, ok := primeRings.Get(name); ok {
			rings[i] = cached
			continue
		}
		whole, err := newPrimeRing(r.params.LogN, q)
		if err != nil {
			return nil, err
		}
		rings[i] = primeRing{whole.SubRings[0], whole}
		primeRings.Add(name, rings[i])
	}
	return rings, nil
}

// newPrimeRing is ring.NewRing without its slow factoring of q-1. Lattigo takes
// the factors only in a ring's JSON form, and checks them.
func newPrimeRing(logN int, q uint64) (*ring.Ring, error) {
	type literal struct {
		LogN, NthRoot          int
		Modulus, PrimitiveRoot uint64
		Factors                []uint64
	}
	g, factors := kernel.Generator(q)
	encoded, err := json.Marshal([]literal{{logN, 2, q, g, factors}})
	if err != nil {
		return nil, err
	}
	whole := new(ring.Ring)
	return whole, whole.UnmarshalJSON(encoded)
}

// scalar returns x in Montgomery form, x·2^64. Lattigo's products divide by 2^64,
// so exactly one factor of each must be in that form.
func (p primeRing) scalar(x uint64) uint64 { return ring.MForm(x, p.Modulus, p.BRedConstant) }

// inverse returns the scalar 1/x.
func (p primeRing) inverse(x uint64) uint64 {
	return p.scalar(ring.ModExp(x%p.Modulus, p.Modulus-2, p.Modulus))
}

// embed writes integers of magnitude below the prime as residues, without branching.
func embed[Int int8 | int64](p primeRing, out he.Coeffs, small []Int) {
	for i, x := range small {
		out[i] = uint64(x) + p.Modulus&uint64(int64(x)>>63)
	}
}

// transformed returns the NTT of small integers.
func transformed(p primeRing, small []int8) kernel.NTTRow {
	coeffs := make(he.Coeffs, p.N)
	embed(p, coeffs, small)
	return p.transform(coeffs)
}

// transform is the NTT in place. It returns the same memory under its new type.
func (p primeRing) transform(coeffs he.Coeffs) kernel.NTTRow {
	p.NTT(coeffs, coeffs)
	return kernel.NTTRow(coeffs)
}

// centre returns the integer of least magnitude that is x modulo q, for x up to q.
func centre(x, q uint64) int64 { return int64(x - q&uint64(int64(q/2-x)>>63)) }

// entropy is crypto/rand in large reads. Lattigo's samplers count on full ones.
type entropy struct{ buffer *bufio.Reader }

func (e entropy) Read(p []byte) (int, error) { return io.ReadFull(e.buffer, p) }

func newEntropy() entropy { return entropy{bufio.NewReaderSize(rand.Reader, 1<<14)} }

// centred undoes embed, for integers that fit a byte.
func centred(row he.Coeffs, q uint64) []int8 {
	small := make([]int8, len(row))
	for i, x := range row {
		small[i] = int8(centre(x, q))
	}
	return small
}

// sampleError draws Gaussian integers of deviation 3.2. Lattigo cuts them off at six
// deviations, so they fit a byte, and one draw serves every prime.
func sampleError(p primeRing) []int8 {
	return centred(ring.NewGaussianSampler(newEntropy(), p.whole, rlwe.DefaultXe, false).ReadNew().Coeffs[0], p.Modulus)
}

// SampleSecret runs Lattigo's uniform sampler modulo 3. Its ternary sampler uses
// a coefficient's sign bit again for the next one, which makes them dependent.
func (r *bgvRing) SampleSecret() ([]int8, error) {
	three, err := ring.NewSubRing(r.params.N(), 3)
	if err != nil {
		return nil, err
	}
	sampler := ring.NewUniformSampler(newEntropy(), &ring.Ring{SubRings: []*ring.SubRing{three}})
	return centred(sampler.ReadNew().Coeffs[0], 3), nil
}

package lattigo

import (
	"bufio"
	"crypto/rand"
	"io"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/ring"
)

// primeRing is Lattigo's arithmetic modulo one prime, for secret values.
type primeRing struct {
	*ring.SubRing
	whole *ring.Ring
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
		var ok bool
		if rings[i], ok = primeRings.Get(name); ok {
			continue
		}
		whole, err := ring.NewRing(name.n, []uint64{q})
		if err != nil {
			return nil, err
		}
		rings[i] = primeRing{whole.SubRings[0], whole}
		primeRings.Add(name, rings[i])
	}
	return rings, nil
}

// scalar returns x in the form that Lattigo multiplies by.
func (p primeRing) scalar(x uint64) uint64 { return ring.MForm(x, p.Modulus, p.BRedConstant) }

// inverse returns the scalar 1/x.
func (p primeRing) inverse(x uint64) uint64 {
	return p.scalar(ring.ModExp(x%p.Modulus, p.Modulus-2, p.Modulus))
}

// embed writes integers of magnitude below the prime as residues, without branching.
func embed[Int int8 | int64](p primeRing, out []uint64, small []Int) {
	for i, x := range small {
		out[i] = uint64(x) + p.Modulus&uint64(int64(x)>>63)
	}
}

// transformed returns the NTT of small integers.
func transformed(p primeRing, small []int8) []uint64 {
	out := make([]uint64, p.N)
	embed(p, out, small)
	p.NTT(out, out)
	return out
}

// centre returns the integer of least magnitude that is x modulo q, for x up to q.
func centre(x, q uint64) int64 { return int64(x - q&uint64(int64(q/2-x)>>63)) }

// entropy is crypto/rand in large reads. Lattigo's samplers count on full ones.
type entropy struct{ buffer *bufio.Reader }

func (e entropy) Read(p []byte) (int, error) { return io.ReadFull(e.buffer, p) }

var (
	uniformTernary = ring.Ternary{P: 2.0 / 3}
	gaussian       = rlwe.DefaultXe
)

// sampleSmall draws n integers with Lattigo's sampler.
func sampleSmall(p primeRing, distribution ring.DistributionParameters) ([]int8, error) {
	sampler, err := ring.NewSampler(entropy{bufio.NewReaderSize(rand.Reader, 1<<14)}, p.whole, distribution, false)
	if err != nil {
		return nil, err
	}
	small := make([]int8, p.N)
	for i, x := range sampler.ReadNew().Coeffs[0] {
		small[i] = int8(centre(x, p.Modulus))
	}
	return small, nil
}

func (r *bgvRing) SampleSecret() ([]int8, error) {
	rings, err := r.private(r.params.Q[:1])
	if err != nil {
		return nil, err
	}
	return sampleSmall(rings[0], uniformTernary)
}

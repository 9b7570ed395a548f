package rns

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/ring"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

// twin is a Ring beside Lattigo's for the same primes.
type twin struct {
	*Ring
	t      *testing.T
	params rlwe.Parameters
	rng    *rand.Rand
}

type widths struct {
	logN int
	q, p []int
}

var chains = []widths{
	{10, []int{45, 17, 50, 28}, []int{50}},
	{10, []int{28, 45, 49, 33, 20}, []int{50, 40}},
	{10, []int{45, 45, 36, 34, 34, 34, 34, 28}, []int{45, 45, 45}},
	{5, []int{50, 50, 50, 50, 48, 47, 17, 17, 30}, []int{47, 50, 18, 50}},
	{4, slices.Repeat([]int{50}, 23), slices.Repeat([]int{49}, 10)},
	{4, slices.Repeat([]int{50}, 20), []int{50}},
}

func eachTwin(t *testing.T, chains []widths, test func(w twin)) {
	for _, c := range chains {
		var primes []uint64
		for _, width := range slices.Concat(c.q, c.p) {
			primes = append(primes, he.PrimeBelow(width, c.logN, primes))
		}
		p := he.Params{LogN: c.logN, Q: primes[:len(c.q)], P: primes[len(c.q):]}
		params, err := rlwe.NewParametersFromLiteral(rlwe.ParametersLiteral{LogN: p.LogN, Q: p.Q, P: p.P, NTTFlag: true})
		require.NoError(t, err)
		for _, kind := range kernel.Kinds() {
			t.Run(fmt.Sprintf("%s/%d+%d primes", kind, len(p.Q), len(p.P)), func(t *testing.T) {
				r, err := NewRing(p, kind)
				require.NoError(t, err)
				test(twin{r, t, params, rand.New(rand.NewPCG(1, 2))})
			})
		}
	}
}

func (w twin) ringQ(rows int) *ring.Ring { return w.params.RingQ().AtLevel(rows - 1) }

// poly draws coefficients of which half lie at an edge of every prime at once.
func (w twin) poly(rows int) Poly {
	p := w.NewPoly(rows)
	for j := range w.n() {
		edge := w.rng.IntN(12)
		for i, row := range p {
			q := w.Q[i].Q()
			row[j] = []uint64{0, 1, q/2 - 1, q / 2, q/2 + 1, q - 1, w.rng.Uint64N(q)}[min(edge, 6)]
		}
	}
	w.ringQ(rows).NTT(theirs(p), theirs(p))
	return p
}

func (w twin) ciphertext(rows int) Ciphertext { return Ciphertext{w.poly(rows), w.poly(rows)} }

// theirs shares p's memory.
func theirs(p Poly) ring.Poly {
	rows := make([][]uint64, len(p))
	for i, row := range p {
		rows[i] = row
	}
	return ring.Poly{Coeffs: rows}
}

func (w twin) theirCiphertext(c Ciphertext) *rlwe.Ciphertext {
	ct := rlwe.NewCiphertext(w.params, 1, c.Rows()-1)
	for half, p := range c {
		ct.Value[half].Copy(theirs(p))
	}
	return ct
}

// key takes one of Lattigo's keys out of Montgomery form.
func (w twin) key(k *rlwe.EvaluationKey) *Key {
	key := &Key{Special: k.LevelP() + 1}
	for _, part := range k.Value {
		var c Ciphertext
		for half := range c {
			p := *part[0][half].CopyNew()
			w.params.RingQP().AtLevel(k.LevelQ(), k.LevelP()).IMForm(p, p)
			c[half] = AsPoly(slices.Concat(p.Q.Coeffs, p.P.Coeffs))
		}
		key.Parts = append(key.Parts, c)
	}
	return key
}

func (w twin) same(want []ring.Poly, got Ciphertext) {
	w.t.Helper()
	for half, p := range got {
		require.Len(w.t, p, len(want[half].Coeffs))
		for i, row := range p {
			require.True(w.t, slices.Equal(want[half].Coeffs[i], row), "row %d of %d in c%d", i, len(p), half)
		}
	}
}

func TestExtensionMatchesLattigo(t *testing.T) {
	eachTwin(t, chains, func(w twin) {
		extender := ring.NewBasisExtender(w.params.RingQ(), w.params.RingP())
		for rows := 1; rows <= len(w.Q); rows++ {
			x, b := w.poly(rows), newBasis(w.Q[:rows], 0)
			opened, want, got := w.open(b, x), w.params.RingP().NewPoly(), w.NewPoly(len(w.P))
			for i, m := range w.P {
				b.to(m.Q(), 1).apply(m, got[i], opened)
			}
			w.ringQ(rows).INTT(theirs(x), theirs(x))
			extender.ModUpQtoP(rows-1, len(w.P)-1, theirs(x), want)
			w.params.RingP().NTT(want, want)
			require.Equal(w.t, AsPoly(want.Coeffs), got)
		}
	})
}

func TestRotationsMatchLattigo(t *testing.T) {
	eachTwin(t, chains, func(w twin) {
		generator := rlwe.NewKeyGenerator(w.params)
		secret, galois := generator.GenSecretKeyNew(), []uint64{5, uint64(2*w.n() - 1)}
		for _, special := range slices.Compact([]int{1, len(w.P)}) {
			levelP := special - 1
			made := generator.GenGaloisKeysNew(galois, secret, rlwe.EvaluationKeyParameters{LevelP: &levelP})
			eval := rlwe.NewEvaluator(w.params, rlwe.NewMemEvaluationKeySet(nil, made...))
			var keys []*Key
			for i, k := range made {
				keys = append(keys, w.key(&k.EvaluationKey))
				keys[i].Then = kernel.NewPermutation(galois[i], w.logN)
			}
			for rows := 1; rows <= len(w.Q); rows++ {
				c := w.ciphertext(rows)
				for i, got := range w.Switch(c[1], Ciphertext{c[0]}, keys...) {
					want := w.theirCiphertext(c)
					require.NoError(w.t, eval.Automorphism(w.theirCiphertext(c), galois[i], want))
					w.same(want.Value, got)
					got.Free()
				}
			}
		}
	})
}

func TestDotMatchesLattigo(t *testing.T) {
	eachTwin(t, chains, func(w twin) {
		generator := rlwe.NewKeyGenerator(w.params)
		relin := generator.GenRelinearizationKeyNew(generator.GenSecretKeyNew())
		eval, rows := rlwe.NewEvaluator(w.params, rlwe.NewMemEvaluationKeySet(relin)), len(w.Q)
		for _, count := range []int{1, 2*streamed + 1} {
			var xs, ys []Ciphertext
			tensor, want := rlwe.NewCiphertext(w.params, 2, rows-1), rlwe.NewCiphertext(w.params, 1, rows-1)
			for range count {
				x, y := w.ciphertext(rows), w.ciphertext(rows)
				xs, ys = append(xs, x), append(ys, y)
				for i := range 4 {
					w.ringQ(rows).MulCoeffsBarrettThenAdd(theirs(x[i/2]), theirs(y[i%2]), tensor.Value[i/2+i%2])
				}
			}
			for _, p := range tensor.Value {
				w.ringQ(rows).MulScalar(p, 97, p)
			}
			require.NoError(w.t, eval.Relinearize(tensor, want))
			w.same(want.Value, w.Dot(rows, xs, ys, 97, w.key(&relin.EvaluationKey)))
		}
	})
}

func TestRescaleMatchesLattigo(t *testing.T) {
	eachTwin(t, chains, func(w twin) {
		for rows := 2; rows <= len(w.Q); rows++ {
			c, want := w.ciphertext(rows), rlwe.NewCiphertext(w.params, 1, rows-2)
			got := w.Rescale(c)
			for half, p := range c {
				w.ringQ(rows).DivRoundByLastModulusNTT(theirs(p), want.Value[half])
			}
			w.same(want.Value, got)
		}
	})
}

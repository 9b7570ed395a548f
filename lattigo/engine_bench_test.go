package lattigo

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

// workbench makes operands of one ring. PDQ_KERNEL chooses the kernel.
type workbench struct {
	b testing.TB
	he.Ring
	he.Evaluator
	secret  he.Secret
	message []uint64
	seeded  he.Seeded
}

func newWorkbench(b testing.TB, p he.Params, specs ...he.KeySpec) *workbench {
	w := &workbench{b: b, message: make([]uint64, p.N())}
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range w.message {
		w.message[i] = rng.Uint64N(p.T)
	}
	var err error
	w.Ring, err = engine{kernel.Best()}.NewRing(p)
	require.NoError(b, err)
	coeffs, err := w.SampleSecret()
	require.NoError(b, err)
	w.secret, err = w.NewSecret(coeffs)
	require.NoError(b, err)
	w.seeded, err = w.secret.Encrypt(w.message, len(p.Q)-1)
	require.NoError(b, err)
	keys := make([]he.Key, len(specs))
	for i, spec := range specs {
		var target []int8
		if spec.Kind == he.Switch {
			target = coeffs[:1<<spec.LogN]
		}
		keys[i], err = w.secret.NewKey(spec, target)
		require.NoError(b, err)
	}
	w.Evaluator, err = w.NewEvaluator(keys)
	require.NoError(b, err)
	return w
}

func (w *workbench) ciphertexts(count int) []he.Ciphertext {
	cts := make([]he.Ciphertext, count)
	for i := range cts {
		cts[i] = w.one(w.Load(w.seeded))
	}
	return cts
}

func (w *workbench) plaintexts(count int) []he.Plaintext {
	pts := make([]he.Plaintext, count)
	for i := range pts {
		var err error
		pts[i], err = w.Encode(w.message, len(w.seeded.Rows)-1)
		require.NoError(w.b, err)
	}
	return pts
}

func (w *workbench) one(ct he.Ciphertext, err error) he.Ciphertext {
	require.NoError(w.b, err)
	return ct
}

func (w *workbench) discard(cts []he.Ciphertext, err error) {
	require.NoError(w.b, err)
	for _, ct := range cts {
		ct.Free()
	}
}

func timed(b *testing.B, name string, work func()) {
	b.Run(name, func(b *testing.B) {
		work()
		for b.Loop() {
			work()
		}
	})
}

func rotations(p he.Params, count, level, special int) (galois []uint64, specs []he.KeySpec) {
	for a := uint64(5); len(galois) < count; a = a * 5 % (2 << p.LogN) {
		galois, specs = append(galois, a), append(specs, he.KeySpec{Kind: he.Galois, Galois: a, Level: level, Special: special})
	}
	return galois, specs
}

var benchParams = chain(14, []int{45, 45, 36, 34, 34, 34, 34, 28}, []int{45, 45, 45})

// BenchmarkLargeRing times the calls of one query in the large ring.
func BenchmarkLargeRing(b *testing.B) {
	const top = 7
	galois, specs := rotations(benchParams, 6, top, 3)
	w := newWorkbench(b, benchParams, append(specs,
		he.KeySpec{Kind: he.Relin, Level: top, Special: 3}, he.KeySpec{Kind: he.Switch, LogN: 13, Level: 2, Special: 1})...)
	cts, pts := w.ciphertexts(49), w.plaintexts(4*49)
	timed(b, "48 rotations", func() {
		for i, ct := range cts[:48] {
			w.discard(w.Rotate(top, ct, galois[i/8:][:1]))
		}
	})
	timed(b, "96 sums", func() {
		for i, ct := range cts[:48] {
			w.one(w.Linear(top, []he.Term{{Ct: ct, Factor: 1}, {Ct: cts[i+1], Factor: 1}}, 0)).Free()
			w.one(w.Linear(top, []he.Term{{Ct: ct, Factor: 1, Shift: -4}, {Ct: cts[i+1], Factor: -1}}, 0)).Free()
		}
	})
	timed(b, "4 lookups", func() {
		for i := range 4 {
			w.one(w.DotPlain(top, cts, pts[49*i:][:49])).Free()
		}
	})
	timed(b, "20 products", func() {
		for i := range 20 {
			level := top - i%5
			product := w.one(w.Dot(level, cts[:1], cts[1:2]))
			sum := w.one(w.Linear(level, []he.Term{{Ct: product, Factor: 3}, {Ct: cts[0], Factor: 5}}, 1))
			w.discard([]he.Ciphertext{product, sum, w.one(w.Rescale(sum))}, nil)
		}
	})
	small, low := newWorkbench(b, benchParams.Sub(13, 2)), w.one(w.Linear(2, []he.Term{{Ct: cts[0], Factor: 1}}, 0))
	timed(b, "4 ring switches", func() {
		for range 4 {
			w.discard(w.SwitchRing(low, small.Ring, 2))
		}
	})
	timed(b, "encode", func() { w.plaintexts(1)[0].Free() })
	timed(b, "new key", func() {
		_, err := w.secret.NewKey(specs[0], nil)
		require.NoError(b, err)
	})
}

// BenchmarkSmallRing times the calls of one query in the small ring.
func BenchmarkSmallRing(b *testing.B) {
	p := benchParams.Sub(13, 1)
	galois, specs := rotations(p, 15, 1, 1)
	w := newWorkbench(b, p, specs...)
	galois = append([]uint64{1}, galois...)
	ct := w.ciphertexts(1)[0]
	timed(b, "8 hoisted rotations", func() {
		for range 8 {
			w.discard(w.Rotate(1, ct, galois))
		}
	})
	timed(b, "125 giant steps", func() {
		for i := range 125 {
			low := w.one(w.Rescale(ct))
			rotated, err := w.Rotate(0, low, galois[1+i%4:][:1])
			require.NoError(b, err)
			sum := w.one(w.Linear(0, []he.Term{{Ct: low, Factor: 1}, {Ct: rotated[0], Factor: 1, Shift: 3}}, 0))
			w.discard(append(rotated, low, sum), nil)
		}
	})
	w.maskedProduct(b, "8 blocks of 25 rows by 5 columns", galois, 8, 25, 5)
	w.maskedProduct(b, "4 blocks of 1 row by 20 columns", galois, 4, 1, 20)
}

func (w *workbench) maskedProduct(b *testing.B, name string, galois []uint64, blockCount, rows, columns int) {
	blocks := make([]he.Block, blockCount)
	for i := range blocks {
		blocks[i] = he.Block{Steps: w.ciphertexts(len(galois)), Masks: w.plaintexts(rows)}
		for range columns {
			blocks[i].Diagonals = append(blocks[i].Diagonals, w.plaintexts(len(galois)))
		}
	}
	timed(b, name, func() {
		p := he.Product{Level: 1, Galois: galois}
		for range rows {
			p.Sums = append(p.Sums, make([]he.Ciphertext, columns))
		}
		for from := 0; from < blockCount; from += 4 {
			p.Blocks = blocks[from : from+4]
			require.NoError(w.b, w.MaskedProduct(w.b.Context(), p, 1))
		}
		for _, sums := range p.Sums {
			w.discard(sums, nil)
		}
	})
}

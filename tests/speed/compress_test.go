package speed

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/schemes/bgv"

	"github.com/gopdq/gopdq/compress"
	"github.com/gopdq/gopdq/internal/bench"
	"github.com/gopdq/gopdq/lattigo"
)

// BenchmarkCompress is BenchmarkComp for the public package, on Lattigo's own ciphertexts.
func BenchmarkCompress(b *testing.B) {
	paperRows(b, func(b *testing.B, _ programs, row bench.Workload) func() bench.Millis { return compressor(b, row) })
}

// compressor returns the median time of CompPacked on one thread, with its diagonals
// encoded. Its ring is the baseline's, with as many primes, but below 2^50.
func compressor(b *testing.B, row bench.Workload) func() bench.Millis {
	prime := uint64(65537)
	if row.Length >= int(prime) {
		prime = 786433
	}
	params, err := bgv.NewParametersFromLiteral(bgv.ParametersLiteral{LogN: 13, LogQ: []int{44, 44}, LogP: []int{44}, PlaintextModulus: prime})
	require.NoError(b, err)
	plan, err := compress.NewPlan(params.MaxSlots(), prime, row.Length, row.Sparsity, compress.Options{Form: compress.Packed, Threads: 1})
	require.NoError(b, err)
	keygen, encoder := bgv.NewKeyGenerator(params), bgv.NewEncoder(params)
	secret := keygen.GenSecretKeyNew()
	scheme, err := lattigo.NewScheme(params, rlwe.NewMemEvaluationKeySet(nil, keygen.GenGaloisKeysNew(lattigo.GaloisElements(params, plan.Rotations(), false), secret)...))
	require.NoError(b, err)
	server, err := compress.New(plan, scheme)
	require.NoError(b, err)
	b.Cleanup(server.Close)

	half, slots := params.MaxSlots()/2, make([]uint64, plan.Inputs()*params.MaxSlots())
	var entries []compress.Entry
	for _, i := range slices.Sorted(slices.Values(rand.Perm(row.Length)[:row.Sparsity])) {
		entries = append(entries, compress.Entry{Position: i + 1, Value: rand.Uint64N(prime)})
		slots[i+i/half*half], slots[i+i/half*half+half] = 1, entries[len(entries)-1].Value
	}
	var input []*rlwe.Ciphertext
	for block := range slices.Chunk(slots, params.MaxSlots()) {
		pt := bgv.NewPlaintext(params, params.MaxLevel())
		require.NoError(b, encoder.Encode(block, pt))
		ct, err := bgv.NewEncryptor(params, secret).EncryptNew(pt)
		require.NoError(b, err)
		input = append(input, ct)
	}
	return func() bench.Millis {
		var times []time.Duration
		var answer []*rlwe.Ciphertext
		for range 8 {
			start := time.Now()
			answer, err = server.CompPacked(b.Context(), input)
			times = append(times, time.Since(start))
			require.NoError(b, err)
		}
		decrypted := make([]uint64, params.MaxSlots())
		require.NoError(b, encoder.Decode(bgv.NewDecryptor(params, secret).DecryptNew(answer[0]), decrypted))
		found, err := plan.Decomp([][]uint64{decrypted})
		require.NoError(b, err)
		require.Equal(b, entries, found)
		return bench.Millis(slices.Sorted(slices.Values(times[1:]))[3].Seconds() * 1000)
	}
}

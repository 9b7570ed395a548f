package compress_test

import (
	"context"
	"fmt"
	"slices"

	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/schemes/bgv"

	"github.com/gopdq/gopdq/compress"
	"github.com/gopdq/gopdq/lattigo"
)

// A sparse vector in eight Lattigo ciphertexts comes back from one.
func Example() {
	params := must(bgv.NewParametersFromLiteral(bgv.ParametersLiteral{
		LogN: 12, LogQ: []int{35, 35}, LogP: []int{35}, PlaintextModulus: 65537,
	}))
	d := make([]uint64, 30000)
	d[0], d[12344], d[29999] = 7, 65536, 1234
	plan := must(compress.NewPlan(params.MaxSlots(), params.PlaintextModulus(), len(d), 4,
		compress.Options{Form: compress.Bare}))

	// The owner of the secret key.
	keygen, encoder := bgv.NewKeyGenerator(params), bgv.NewEncoder(params)
	secret := keygen.GenSecretKeyNew()
	elements := lattigo.GaloisElements(params, plan.Rotations(), plan.SwapsRows())
	keys := rlwe.NewMemEvaluationKeySet(nil, keygen.GenGaloisKeysNew(elements, secret)...)
	var encrypted []*rlwe.Ciphertext
	for chunk := range slices.Chunk(d, params.MaxSlots()) {
		pt := bgv.NewPlaintext(params, params.MaxLevel())
		if err := encoder.Encode(chunk, pt); err != nil {
			panic(err)
		}
		encrypted = append(encrypted, must(bgv.NewEncryptor(params, secret).EncryptNew(pt)))
	}

	// The server.
	compressor := must(compress.New(plan, must(lattigo.NewScheme(params, keys))))
	defer compressor.Close()
	answer := must(compressor.CompBare(context.Background(), encrypted))

	// The owner again.
	slots := make([]uint64, params.MaxSlots())
	if err := encoder.Decode(bgv.NewDecryptor(params, secret).DecryptNew(answer[0]), slots); err != nil {
		panic(err)
	}
	fmt.Println(len(encrypted), "to", len(answer), must(plan.Decomp([][]uint64{slots})))
	// Output: 8 to 1 [{1 7} {12345 65536} {30000 1234}]
}

func ExampleNewPlan() {
	plan := must(compress.NewPlan(8192, 65537, 16384, 16, compress.Options{Form: compress.Packed}))
	fmt.Println(plan.Inputs(), plan.Answers(), plan.Rotations())

	_, err := compress.NewPlan(8192, 65537, 131072, 16, compress.Options{})
	fmt.Println(err)
	// Output:
	// 4 1 [1 3 32 64 128 256 512 1024 2048]
	// compress: the plaintext prime is not above the vector's length: p = 65537, N = 131072
	// hint: choose a prime above N, or compress the vector in parts
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

package lattigo_test

import (
	"context"
	"fmt"
	"slices"

	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/schemes/bgv"

	"github.com/gopdq/gopdq/compress"
	"github.com/gopdq/gopdq/lattigo"
)

// Oblivious message retrieval: a board holds many messages, and a detector has
// flagged a recipient's few under the recipient's key. The server turns the flags
// into one small digest, without learning which messages are in it.
func Example_messageRetrieval() {
	const messages, bound, width = 20000, 8, 8
	params := orExit(bgv.NewParametersFromLiteral(bgv.ParametersLiteral{
		LogN: 13, LogQ: []int{40, 50}, LogP: []int{51}, PlaintextModulus: 65537,
	}))
	plan := orExit(compress.NewPlan(params.MaxSlots(), params.PlaintextModulus(), messages, bound,
		compress.Options{Form: compress.Table, Words: width / 2}))

	// The recipient makes the keys that the plan asks for.
	keygen := bgv.NewKeyGenerator(params)
	secret, public := keygen.GenKeyPairNew()
	elements := lattigo.GaloisElements(params, plan.Rotations(), plan.SwapsRows())
	keys := rlwe.NewMemEvaluationKeySet(nil, keygen.GenGaloisKeysNew(elements, secret)...)

	// These flags stand for the detector's output.
	flags := make([]uint64, messages)
	flags[42-1], flags[8193-1], flags[20000-1] = 1, 1, 1
	encoder := bgv.NewEncoder(params)
	var encrypted []*rlwe.Ciphertext
	for chunk := range slices.Chunk(flags, params.MaxSlots()) {
		pt := bgv.NewPlaintext(params, params.MaxLevel())
		exitOn(encoder.Encode(chunk, pt))
		encrypted = append(encrypted, orExit(bgv.NewEncryptor(params, public).EncryptNew(pt)))
	}

	// The server puts two bytes of a message in each word.
	board := make([][]uint64, messages)
	for i := range board {
		for pair := range slices.Chunk(fmt.Appendf(nil, "no %05d", i+1), 2) {
			board[i] = append(board[i], uint64(pair[0])<<8|uint64(pair[1]))
		}
	}
	server := orExit(compress.NewTable(plan, orExit(lattigo.NewScheme(params, keys)), board))
	defer server.Close()
	answer := orExit(server.CompTable(context.Background(), encrypted))
	digest := answer[0]
	exitOn(bgv.NewEvaluator(params, nil).Rescale(digest, digest)) // halves its size
	fmt.Printf("%d messages, a digest of %d ciphertext\n", messages, len(answer))

	// The recipient decrypts as usual, and decompresses.
	slots := make([]uint64, params.MaxSlots())
	exitOn(encoder.Decode(bgv.NewDecryptor(params, secret).DecryptNew(digest), slots))
	for _, record := range orExit(plan.DecompTable([][]uint64{slots})) {
		var text []byte
		for _, word := range record.Words {
			text = append(text, byte(word>>8), byte(word))
		}
		fmt.Printf("%d: %s\n", record.Position, text)
	}
	// Output:
	// 20000 messages, a digest of 1 ciphertext
	// 42: no 00042
	// 8193: no 08193
	// 20000: no 20000
}

func exitOn(err error) {
	if err != nil {
		panic(err)
	}
}

func orExit[T any](value T, err error) T {
	exitOn(err)
	return value
}

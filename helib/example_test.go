//go:build helib

package helib_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gopdq/gopdq/compress"
	"github.com/gopdq/gopdq/helib"
)

func check[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func Example() {
	bgv := check(helib.NewContext(helib.Params{M: 16384, P: 65537, Bits: 110, C: 2}))
	secret, public, err := bgv.GenerateKey(helib.KeyOptions{Rotations: []int{1}, Multiply: true})
	if err != nil {
		log.Fatal(err)
	}
	defer bgv.Close()
	x := check(public.Encrypt([]uint64{1, 2, 3, 4}))
	neighbours := check(x.Mul(check(x.Rotate(1))))
	fmt.Println(check(secret.Decrypt(neighbours))[:4])
	// Output: [2 6 12 0]
}

func ExamplePublicKey_Scheme() {
	bgv := check(helib.NewContext(helib.PaperParams()))
	plan := check(compress.NewPlan(bgv.Slots(), bgv.Params().P, 5000, 4, compress.Options{Form: compress.Bare}))
	secret, public, err := bgv.GenerateKey(helib.KeyOptions{Rotations: plan.Rotations(), SwapRows: plan.SwapsRows()})
	if err != nil {
		log.Fatal(err)
	}
	d := make([]uint64, 5000)
	d[6], d[4320] = 11, 22

	compressor := check(compress.New(plan, public.Scheme()))
	defer compressor.Close()
	answer := check(compressor.CompBare(context.Background(), []*helib.Ciphertext{check(public.Encrypt(d))}))

	fmt.Println(check(plan.Decomp([][]uint64{check(secret.Decrypt(answer[0]))})))
	// Output: [{7 11} {4321 22}]
}

//go:build helib

package helibpaper

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/gopdq/gopdq/compress"
	"github.com/gopdq/gopdq/helib"
)

const (
	paperPrime  = 65537
	largerPrime = 786433
	timedRuns   = 3
)

func sharedContext(p uint64) func() (*helib.Context, error) {
	return sync.OnceValues(func() (*helib.Context, error) {
		params := helib.PaperParams()
		params.P = p
		return helib.NewContext(params)
	})
}

var contexts = map[uint64]func() (*helib.Context, error){
	paperPrime:  sharedContext(paperPrime),
	largerPrime: sharedContext(largerPrime),
}

// Run compresses a random vector of that length with that many entries, and
// checks that they come back. Its times are the least of a few runs.
func Run(ctx context.Context, length, sparsity int) (Row, error) {
	row := Row{Prime: paperPrime}
	if length >= paperPrime {
		row.Prime = largerPrime
	}
	e, err := newExperiment(row.Prime, length, sparsity)
	defer e.close()
	if err != nil {
		return Row{}, err
	}
	row.KeyBytes, err = e.rotationKeyBytes()
	if err != nil {
		return Row{}, err
	}
	var comps, decomps []time.Duration
	for range 1 + timedRuns {
		start := time.Now()
		answer, err := e.comp(ctx)
		if err != nil {
			return Row{}, err
		}
		comps, start = append(comps, time.Since(start)), time.Now()
		entries, err := e.decomp(answer)
		if err != nil {
			return Row{}, err
		}
		decomps, row.AnswerBytes = append(decomps, time.Since(start)), len(answer)
		if !slices.Equal(entries, e.entries) {
			return Row{}, errors.New("the answer decodes to another vector")
		}
	}
	row.Comp, row.Decomp = slices.Min(comps[1:]), slices.Min(decomps[1:]) // the first run prepares the matrix
	return row, nil
}

type experiment struct {
	context    *helib.Context
	plan       *compress.Plan
	secret     *helib.SecretKey
	public     *helib.PublicKey
	compressor *compress.Compressor[*helib.Ciphertext]
	entries    []compress.Entry
	inputs     []*helib.Ciphertext
}

// newExperiment returns something to close even when it fails.
func newExperiment(p uint64, length, sparsity int) (e *experiment, err error) {
	e = &experiment{}
	e.context, err = contexts[p]()
	if err != nil {
		return e, err
	}
	e.plan, err = compress.NewPlan(e.context.Slots(), p, length, sparsity, compress.Options{Form: compress.Packed})
	if err != nil {
		return e, err
	}
	if e.plan.Answers() != 1 {
		return e, fmt.Errorf("the sums for s = %d do not fit one ciphertext\nhint: lower the sparsity", sparsity)
	}
	e.secret, e.public, err = e.context.GenerateKey(helib.KeyOptions{Rotations: e.plan.Rotations()})
	if err != nil {
		return e, err
	}
	e.compressor, err = compress.New(e.plan, e.public.Scheme())
	if err != nil {
		return e, err
	}
	columns := e.context.Slots() / 2
	slots := make([]uint64, e.plan.Inputs()*2*columns)
	for _, i := range slices.Sorted(slices.Values(rand.Perm(length)[:min(sparsity, length)])) {
		value, at := 1+rand.Uint64N(p-1), i/columns*2*columns+i%columns
		slots[at], slots[at+columns] = 1, value
		e.entries = append(e.entries, compress.Entry{Position: i + 1, Value: value})
	}
	for block := range slices.Chunk(slots, 2*columns) {
		ct, err := e.public.Encrypt(block)
		if err != nil {
			return e, err
		}
		e.inputs = append(e.inputs, ct)
	}
	return e, nil
}

func (e *experiment) close() {
	if e.compressor != nil {
		e.compressor.Close()
	}
	for _, ct := range e.inputs {
		ct.Close()
	}
	e.secret.Close()
	e.public.Close()
}

// rotationKeyBytes is what the rotations add to a public key that only encrypts.
func (e *experiment) rotationKeyBytes() (int, error) {
	secret, plain, err := e.context.GenerateKey(helib.KeyOptions{})
	if err != nil {
		return 0, err
	}
	defer secret.Close()
	defer plain.Close()
	with, err := e.public.MarshalBinary()
	without, plainErr := plain.MarshalBinary()
	return len(with) - len(without), errors.Join(err, plainErr)
}

func (e *experiment) comp(ctx context.Context) ([]byte, error) {
	answer, err := e.compressor.CompPacked(ctx, e.inputs)
	if err != nil {
		return nil, err
	}
	defer answer[0].Close()
	low, err := answer[0].ModSwitch(0)
	if err != nil {
		return nil, err
	}
	defer low.Close()
	return low.MarshalBinary()
}

func (e *experiment) decomp(answer []byte) ([]compress.Entry, error) {
	ct, err := e.public.UnmarshalCiphertext(answer)
	if err != nil {
		return nil, err
	}
	defer ct.Close()
	slots, err := e.secret.Decrypt(ct)
	if err != nil {
		return nil, err
	}
	return e.plan.Decomp([][]uint64{slots})
}

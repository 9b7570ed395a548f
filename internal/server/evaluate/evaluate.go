// Package evaluate runs a circuit on ciphertexts, on all cores.
package evaluate

import (
	"context"
	"slices"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
)

// Value is a node's result: a ciphertext, or a feature's plaintext.
type Value struct {
	Ct      he.Ciphertext
	Pt      he.Plaintext
	Release func()
}

// Features returns the feature with that index, of one block of rows, at a level.
type Features func(index, block, level int) (Value, error)

// Inputs is what a program runs on.
type Inputs struct {
	Evaluator he.Evaluator
	Queries   []he.Ciphertext
	Blocks    int
	Feature   Features
	// Passes, if not nil, tells whether a block passes a circuit's guard.
	Passes  func(guard, block int) bool
	Threads int
	// Done hears of each finished node, with its estimated seconds.
	Done func(w circuit.Wire, result Value, seconds float64)
}

// Run returns the program's output for each block.
func Run(ctx context.Context, p *circuit.Program, in Inputs) ([]he.Ciphertext, error) {
	schedule := p.Schedule(in.Blocks)
	steps, tasks, outputs := unroll(p, in, schedule)
	values := make([]Value, len(steps))
	release := func(i int) {
		if values[i].Release != nil {
			values[i].Release()
		}
		values[i] = Value{}
	}
	err := par.Graph(ctx, in.Threads, tasks, schedule.Ahead, func(i int) (err error) {
		node := p.Instruction(steps[i].wire)
		if steps[i].company != nil {
			err = lookUp(ctx, in.Evaluator, node, append([]int{i}, steps[i].company...), steps, values)
		} else if steps[i].work != joined {
			values[i], err = evaluate(in, node, steps[i], values)
		}
		if err == nil {
			in.Done(steps[i].wire, values[i], node.Seconds)
		}
		return err
	}, release)
	if err != nil {
		for i := range values {
			release(i)
		}
		return nil, err
	}
	result := make([]he.Ciphertext, len(outputs))
	for block, i := range outputs {
		result[block] = values[i].Ct
	}
	return result, nil
}

func evaluate(in Inputs, node circuit.Instruction, s step, values []Value) (Value, error) {
	eval, level, half := in.Evaluator, node.Level, len(s.args)/2
	switch {
	case s.work == skipped:
		return Value{}, nil
	case s.work == zero && node.Rescale:
		return Owned(eval.Linear(level-1, nil, 0))
	case s.work == zero:
		return Owned(eval.Linear(level, nil, 0))
	}
	cts, pts := make([]he.Ciphertext, len(s.args)), make([]he.Plaintext, len(s.args))
	for i, arg := range s.args {
		if arg != circuit.One {
			cts[i], pts[i] = values[arg].Ct, values[arg].Pt
		}
	}
	switch node.Op {
	case circuit.OpQuery:
		return Value{Ct: in.Queries[node.Index]}, nil
	case circuit.OpFeature:
		return in.Feature(node.Index, s.block, level)
	case circuit.OpLookup:
		return Owned(eval.DotPlain(level, cts[:half], pts[half:]))
	case circuit.OpProduct:
		return Owned(eval.Dot(level, cts[:half], cts[half:]))
	case circuit.OpRotate:
		images, err := eval.Rotate(level, cts[0], []uint64{node.Galois})
		if err != nil {
			return Value{}, err
		}
		return Owned(images[0], nil)
	}
	factors, constant := node.Factors, node.Constant
	if node.Rescale && len(cts) == 1 && factors[0] == 1 && constant == 0 && cts[0].Level() == level {
		return Owned(eval.Rescale(cts[0]))
	}
	terms := make([]he.Term, len(cts))
	for i, ct := range cts {
		terms[i] = he.Term{Ct: ct, Factor: factors[i], Shift: node.Shift}
	}
	sum, err := eval.Linear(level, terms, constant)
	if err != nil || !node.Rescale {
		return Owned(sum, err)
	}
	defer sum.Free()
	return Owned(eval.Rescale(sum))
}

// lookUp sets the values of some steps, which are one lookup in several blocks. As a
// product of the entries with a matrix of features, it reads each entry once for all.
func lookUp(ctx context.Context, eval he.Evaluator, node circuit.Instruction, own []int, steps []step, values []Value) error {
	half, sums := len(node.Args)/2, make([]he.Ciphertext, len(own))
	terms := he.Block{Masks: []he.Plaintext{nil}, Diagonals: make([][]he.Plaintext, len(own))}
	var bases []he.Term
	for k, entry := range steps[own[0]].args[:half] {
		if node.Args[half+k] == circuit.One {
			bases = append(bases, he.Term{Ct: values[entry].Ct, Factor: 1})
			continue
		}
		terms.Steps = append(terms.Steps, values[entry].Ct)
		for j, i := range own {
			terms.Diagonals[j] = append(terms.Diagonals[j], values[steps[i].args[half+k]].Pt)
		}
	}
	var err error
	for j := 0; j < len(sums) && bases != nil && err == nil; j++ {
		sums[j], err = eval.Linear(node.Level, bases, 0)
	}
	if err == nil {
		identity := slices.Repeat([]uint64{1}, len(terms.Steps))
		err = eval.MaskedProduct(ctx, he.Product{Level: node.Level, Galois: identity, Blocks: []he.Block{terms}, Sums: [][]he.Ciphertext{sums}}, 1)
	}
	if err != nil {
		he.Free(sums...)
		return err
	}
	for j, i := range own {
		values[i] = Value{Ct: sums[j], Release: sums[j].Free}
	}
	return nil
}

// Owned returns the Value that frees ct on release.
func Owned(ct he.Ciphertext, err error) (Value, error) {
	if err != nil {
		return Value{}, err
	}
	return Value{Ct: ct, Release: ct.Free}, nil
}

package circuit

import (
	"context"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
)

// Value is a node's result: a ciphertext, or a feature's plaintext.
type Value struct {
	Ct      he.Ciphertext
	Pt      he.Plaintext
	Release func()
}

// Inputs is what a program runs on.
type Inputs struct {
	Evaluator he.Evaluator
	Queries   []he.Ciphertext
	Blocks    int
	// Feature returns a feature of one block of rows, at a level.
	Feature func(index, block, level int) (Value, error)
	Threads int
	// Done hears of each finished node, with its estimated seconds.
	Done func(w Wire, result Value, seconds float64)
}

type step struct {
	wire, block int
	args        []int // the steps that made the node's operands
}

// Run returns the output for each block.
func (p *Program) Run(ctx context.Context, in Inputs) ([]he.Ciphertext, error) {
	steps, tasks, outputs := p.unroll(in.Blocks)
	values := make([]Value, len(steps))
	release := func(i int) {
		if values[i].Release != nil {
			values[i].Release()
		}
		values[i] = Value{}
	}
	err := par.Graph(ctx, in.Threads, tasks, aheadBytes, func(i int) (err error) {
		s := steps[i]
		if values[i], err = p.evaluate(in, s, values); err == nil {
			in.Done(s.wire, values[i], p.seconds(&p.nodes[s.wire]))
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

// unroll lists every node for every block, in the order of the Schedule.
func (p *Program) unroll(blocks int) (steps []step, tasks []par.Task, outputs []int) {
	batch := p.Schedule(blocks).Batch
	width := max(batch, 1)
	latest := make([]int, len(p.nodes)) // each node's first step in this batch
	for from := 0; from < blocks; from += width {
		count := min(width, blocks-from)
		for w := range p.nodes {
			n, copies := &p.nodes[w], count
			if n.shared {
				if copies = 1; batch == 0 && from > 0 {
					continue
				}
			}
			latest[w] = len(steps)
			for i := range copies {
				s, task := step{w, from + i, make([]int, len(n.args))}, par.Task{Bytes: p.bytes(n)}
				for j, arg := range n.args {
					if s.args[j] = one; arg != one {
						if s.args[j] = latest[arg]; !p.nodes[arg].shared {
							s.args[j] += i
						}
						task.Needs = append(task.Needs, s.args[j])
					}
				}
				steps, tasks = append(steps, s), append(tasks, task)
			}
		}
		for i := range count {
			outputs = append(outputs, latest[len(p.nodes)-1]+i)
		}
	}
	return steps, tasks, outputs
}

func (p *Program) evaluate(in Inputs, s step, values []Value) (Value, error) {
	n, eval := &p.nodes[s.wire], in.Evaluator
	level, half := p.base+n.input(), len(s.args)/2
	cts, pts := make([]he.Ciphertext, len(s.args)), make([]he.Plaintext, len(s.args))
	for i, arg := range s.args {
		if arg != one {
			cts[i], pts[i] = values[arg].Ct, values[arg].Pt
		}
	}
	switch n.op {
	case opQuery:
		return Value{Ct: in.Queries[n.index]}, nil
	case opFeature:
		return in.Feature(n.index, s.block, level)
	case opLookup:
		return Owned(eval.DotPlain(level, cts[:half], pts[half:]))
	case opProduct:
		return Owned(eval.Dot(level, cts[:half], cts[half:]))
	case opRotate:
		images, err := eval.Rotate(level, cts[0], []uint64{n.galois})
		if err != nil {
			return Value{}, err
		}
		return Owned(images[0], nil)
	}
	factors, constant := p.factors[s.wire], p.constants[s.wire]
	if n.rescale && len(cts) == 1 && factors[0] == 1 && constant == 0 && cts[0].Level() == level {
		return Owned(eval.Rescale(cts[0]))
	}
	terms := make([]he.Term, len(cts))
	for i, ct := range cts {
		terms[i] = he.Term{Ct: ct, Factor: factors[i], Shift: n.shift}
	}
	sum, err := eval.Linear(level, terms, constant)
	if err != nil || !n.rescale {
		return Owned(sum, err)
	}
	defer sum.Free()
	return Owned(eval.Rescale(sum))
}

// Owned returns the Value that frees ct on release.
func Owned(ct he.Ciphertext, err error) (Value, error) {
	if err != nil {
		return Value{}, err
	}
	return Value{Ct: ct, Release: ct.Free}, nil
}

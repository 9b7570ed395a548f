// Package lookup answers a query that fetches pages of an index. The server
// multiplies every page by the client's selectors, so its work is the same
// whichever pages they pick. Package pir has the layout.
package lookup

import (
	"context"
	"slices"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cost"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/protocol/rounded"
)

// Job is the server's work on one lookup. It holds no secret key.
type Job struct {
	*Matrix
	Keys    he.Evaluator
	Threads int
	// Done hears of each share of the work.
	Done func(share float64)
}

// Answer returns, for each selector in turn, the words of the bundles that it picks.
func (j *Job) Answer(ctx context.Context, query []he.Seeded) ([]rounded.Ciphertext, error) {
	sums, err := j.Partial(ctx, query)
	defer he.Free(sums...)
	if err != nil {
		return nil, err
	}
	return j.Finish(ctx, [][]he.Ciphertext{sums})
}

// Partial returns, for each selector in turn, the sum of each link of the matrix's outputs.
func (j *Job) Partial(ctx context.Context, query []he.Seeded) ([]he.Ciphertext, error) {
	steps := make([][]he.Ciphertext, len(query)) // by selector and query, then step
	defer func() { he.Free(slices.Concat(steps...)...) }()
	err := par.For(ctx, j.Threads, len(query), func(i int) error {
		steps[i] = make([]he.Ciphertext, j.Babies(i%j.Queries()))
		return j.babySteps(steps[i], query[i])
	})
	if err != nil {
		return nil, err
	}

	link, links := j.link(), j.Links()
	sums := make([]he.Ciphertext, j.Selectors*links)
	return sums, j.eachChain(ctx, j.Threads, func(from, to int) error {
		outputs := make([]he.Ciphertext, j.Selectors*(to-from))
		defer he.Free(outputs...)
		err := j.multiply(ctx, outputs, steps, from, to)
		for i := 0; i < len(outputs) && err == nil; i += link {
			selector, output := i/(to-from), from+i%(to-from)
			sums[selector*links+(output-j.from)/link], err = j.horner(outputs[i:i+link], 1)
		}
		j.Done(float64(to-from) / float64(j.Outputs()))
		return err
	})
}

// Finish joins what Partial gave for each shard in turn. It takes over their
// ciphertexts, and leaves nil in their places.
func (j *Job) Finish(ctx context.Context, partials [][]he.Ciphertext) ([]rounded.Ciphertext, error) {
	var sums []he.Ciphertext
	for selector := range j.Selectors {
		for _, cts := range partials {
			own := cts[selector*len(cts)/j.Selectors:][:len(cts)/j.Selectors]
			sums = append(sums, own...)
			clear(own)
		}
	}
	defer he.Free(sums...)
	link := j.link()
	answers, each := make([]rounded.Ciphertext, j.Selectors*j.Answers()), j.Giant/link
	return answers, par.For(ctx, j.Threads, len(answers), func(i int) error {
		sum, err := j.horner(sums[i*each:][:each], link)
		if err != nil {
			return err
		}
		defer sum.Free()
		answers[i], err = pir.Form().Round(j.Keys, sum)
		return err
	})
}

// babySteps sets steps[i] to the query moved by i·Giant places. Each comes from the
// step without its lowest 1, so there is a key for each bit and not for each step.
func (j *Job) babySteps(steps []he.Ciphertext, query he.Seeded) (err error) {
	if steps[0], err = j.ring.Load(query); err != nil {
		return err
	}
	for parent := 0; parent+1 < len(steps); parent += 2 {
		var rotations []uint64
		for bit := 1; bit < len(steps) && parent&bit == 0; bit *= 2 {
			rotations = append(rotations, j.Rotation(bit*j.Giant))
		}
		children, err := j.Keys.Rotate(0, steps[parent], rotations)
		if err != nil {
			return err
		}
		for i, child := range children {
			steps[parent+1<<i] = child
		}
	}
	return nil
}

// multiply sets the outputs from to to of each selector in turn.
func (j *Job) multiply(ctx context.Context, outputs []he.Ciphertext, steps [][]he.Ciphertext, from, to int) error {
	for _, t := range j.tiles(from, to) {
		plaintexts, release, err := j.plaintexts(t)
		if err != nil {
			return err
		}
		babies := j.Babies(t.query)
		block := he.Block{Masks: []he.Plaintext{nil}, Diagonals: slices.Collect(slices.Chunk(plaintexts, babies))}
		for selector := 0; selector < j.Selectors && err == nil; selector++ {
			block.Steps = steps[selector*j.Queries()+t.query]
			sums := outputs[selector*(to-from):][t.from-from : t.to-from]
			unmoved := slices.Repeat([]uint64{1}, babies) // these concern only masks
			err = j.Keys.MaskedProduct(ctx, he.Product{Galois: unmoved, Blocks: []he.Block{block}, Sums: [][]he.Ciphertext{sums}}, 1)
		}
		release()
		if err != nil {
			return err
		}
	}
	return nil
}

// horner takes the giant steps: it returns the sum of each terms[i] moved by
// i·places, for one rotation each. It takes over the last term.
func (j *Job) horner(terms []he.Ciphertext, places int) (he.Ciphertext, error) {
	last, rotation := len(terms)-1, []uint64{j.Rotation(places)}
	sum := terms[last]
	terms[last] = nil
	for _, term := range slices.Backward(terms[:last]) {
		moved, err := j.Keys.Rotate(0, sum, rotation)
		sum.Free()
		if err != nil {
			return nil, err
		}
		sum, err = j.Keys.Linear(0, []he.Term{{Ct: moved[0], Factor: 1}, {Ct: term, Factor: 1}}, 0)
		moved[0].Free()
		if err != nil {
			return nil, err
		}
	}
	return sum, nil
}

// Memory returns the bytes of a lookup's query, and those that it takes besides
// while it runs on that many threads.
func Memory(l pir.Layout, threads int) (query, running int64) {
	const halves, asNumbersAndBytes = 2, 2
	row := cost.Model{Params: pir.Ring()}.Bytes(0)
	sums := l.Outputs() / min(l.Giant, pir.LeastStep())
	ciphertexts := l.Selectors * (l.Steps() + sums + asNumbersAndBytes*l.Answers() + threads*pir.LeastStep())
	plaintexts := threads * min(l.Plaintexts(), tilePlaintexts) * 5 / 4 // with their words
	return int64(l.Selectors*l.Queries()) * row, int64(halves*ciphertexts+plaintexts)*row + 4*int64(l.Depth()*l.Lanes)
}

package compress

import "slices"

// batchSteps bounds the baby steps alive at once, unless one block has more.
const batchSteps = 64

// pegasus multiplies the plan's short matrix by the vector whose blocks next
// yields (section 5.2 of the paper). The blocks' products add up first, so giant
// steps and rotate-and-sum are paid once. Steps are chained, so that all baby
// steps share one key and all giant steps another.
func (r *run[C]) pegasus(next func(block int) *held[C]) []*held[C] {
	p := r.plan
	var places []diagonal // each giant step of each side of each answer
	for i := range p.answers * p.sides() * p.giants {
		places = append(places, diagonal{answer: i / p.giants / p.sides(), side: i / p.giants % p.sides(), giant: i % p.giants})
	}
	partial := make([]*held[C], len(places))
	batch := max(1, batchSteps/p.baby)
	for first := 0; first < p.blocks() && r.ok(); first += batch {
		steps := r.babySteps(next, first, min(batch, p.blocks()-first))
		r.each(len(places), func(i int) { partial[i] = r.add(partial[i], r.innerSum(steps, first, places[i])) })
		r.release(steps...)
	}

	sides := make([]*held[C], p.answers*p.sides())
	r.each(len(sides), func(i int) { sides[i] = r.giantSteps(partial[i*p.giants:][:p.giants]) })
	answers := make([]*held[C], p.answers)
	r.each(len(answers), func(answer int) {
		sum := sides[answer*p.sides()]
		if p.sides() == 2 {
			sum = r.add(sum, r.swap(sides[2*answer+1]))
		}
		for by := p.period; by < p.columns(); by *= 2 { // rotate-and-sum
			sum = r.add(sum, r.rotate(sum, by))
		}
		answers[answer] = sum
	})
	return answers
}

// babySteps returns those of each of some blocks in turn.
func (r *run[C]) babySteps(next func(block int) *held[C], first, blocks int) []*held[C] {
	baby := r.plan.baby
	steps := make([]*held[C], blocks*baby)
	for i := range blocks {
		steps[i*baby] = next(first + i)
	}
	r.each(blocks, func(i int) {
		for k := i*baby + 1; k < (i+1)*baby; k++ {
			steps[k] = r.rotate(steps[k-1], 1)
		}
	})
	return steps
}

// innerSum multiplies the baby steps of the blocks from first on by their
// diagonals for the giant step d. The last giant step may have fewer.
func (r *run[C]) innerSum(steps []*held[C], first int, d diagonal) *held[C] {
	p := r.plan
	var xs []*held[C]
	var ds []diagonal
	for i, step := range steps {
		d.block, d.baby = first+i/p.baby, i%p.baby
		if d.giant*p.baby+d.baby < p.period {
			xs, ds = append(xs, step), append(ds, d)
		}
	}
	return r.dot(xs, ds)
}

// giantSteps returns Σ_g Rot(partial[g], g·baby) by Horner's rule.
func (r *run[C]) giantSteps(partial []*held[C]) *held[C] {
	sum := partial[len(partial)-1]
	for _, term := range slices.Backward(partial[:len(partial)-1]) {
		rotated := r.rotate(sum, r.plan.baby)
		r.release(sum)
		sum = r.add(rotated, term)
	}
	return sum
}

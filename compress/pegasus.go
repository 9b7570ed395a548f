package compress

// batchSteps bounds the baby steps alive at once, unless one block has more.
const batchSteps = 64

// pegasus multiplies the plan's short matrix by the vector whose blocks next
// yields (section 5.2 of the paper). The blocks' products add up first, so giant
// steps and rotate-and-sum are paid once. Steps are chained, so that all baby
// steps share one key and all giant steps another.
func (r *run[C]) pegasus(next func(block int) *held[C]) []*held[C] {
	p := r.plan
	partial := map[diagonal]*held[C]{} // by answer, side and giant step
	batch := max(1, batchSteps/p.baby)
	for first := 0; first < p.blocks() && r.ok(); first += batch {
		var steps []*held[C]
		for block := first; block < min(first+batch, p.blocks()); block++ {
			steps = append(steps, next(block))
			for range p.baby - 1 {
				steps = append(steps, r.rotate(steps[len(steps)-1], 1))
			}
		}
		for answer := range p.answers {
			for side := range p.sides() {
				for giant := range p.giants {
					d := diagonal{answer: answer, side: side, giant: giant}
					partial[d] = r.add(partial[d], r.innerSum(steps, first, d))
				}
			}
		}
		r.release(steps...)
	}

	answers := make([]*held[C], p.answers)
	for answer := range answers {
		sum := r.giantSteps(partial, diagonal{answer: answer})
		if p.sides() == 2 {
			sum = r.add(sum, r.swap(r.giantSteps(partial, diagonal{answer: answer, side: 1})))
		}
		for by := p.period; by < p.columns(); by *= 2 { // rotate-and-sum
			sum = r.add(sum, r.rotate(sum, by))
		}
		answers[answer] = sum
	}
	return answers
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
func (r *run[C]) giantSteps(partial map[diagonal]*held[C], d diagonal) *held[C] {
	d.giant = r.plan.giants - 1
	sum := partial[d]
	for d.giant--; d.giant >= 0; d.giant-- {
		rotated := r.rotate(sum, r.plan.baby)
		r.release(sum)
		sum = r.add(rotated, partial[d])
	}
	return sum
}

//go:build !purego

package kernel

// A vector transform has the stages of portable_ntt.go, in three kinds of pass.
// The outer pass does the first three over the whole row, which leaves eight
// independent eighths. Each eighth is then finished while it is in the cache: by
// middle passes of one to three stages, and by an inner pass that holds a group
// in eight registers and does all the stages that are left.

// minVectorLogN is the least degree that the assembly transforms. It leaves room
// for an outer pass of 3 stages, a middle one and an inner one of 6.
const minVectorLogN = 10

// pass runs some stages on the butterfly groups group ... group+groups-1, which
// are numbered as in the table of roots w.
type pass func(c, out, in, w, quotient *uint64, group, groups, stride int)

// passes holds the outer pass, the middle ones of 1 to 3 stages, and the inner one.
type passes [5]pass

const outerPass, innerPass = 0, 4

// step is a pass over an eighth of a row, which fits the first-level cache.
type step struct {
	run            pass
	groups, stride int
}

// transform is one direction of the NTT.
type transform struct {
	w, quotient *uint64
	outer       pass
	steps       []step // in the order of the forward direction
}

// prepareTransforms chooses the passes. The lazy ones reduce only at the very end,
// and serve where the prime leaves room below 2^52 for the growth of every stage.
func (m *Modulus) prepareTransforms(r roots) {
	lazy := passes{lazyOuterAVX2, lazyMiddle1AVX2, lazyMiddle2AVX2, lazyMiddle3AVX2, lazyInnerAVX2}
	forward := passes{forwardOuterAVX2, forwardMiddle1AVX2, forwardMiddle2AVX2, forwardMiddle3AVX2, forwardInnerAVX2}
	backward := passes{backwardOuterAVX2, backwardMiddle1AVX2, backwardMiddle2AVX2, backwardMiddle3AVX2, backwardInnerAVX2}
	// Eight registers hold 2^5 residues in AVX2, and 2^6 in AVX-512. A lazy stage
	// widens the range of values by growth·q.
	inner, growth := 5, 1
	if m.kind == IFMA {
		lazy = passes{lazyOuterIFMA, lazyMiddle1IFMA, lazyMiddle2IFMA, lazyMiddle3IFMA, lazyInnerIFMA}
		forward = passes{forwardOuterIFMA, forwardMiddle1IFMA, forwardMiddle2IFMA, forwardMiddle3IFMA, forwardInnerIFMA}
		backward = passes{backwardOuterIFMA, backwardMiddle1IFMA, backwardMiddle2IFMA, backwardMiddle3IFMA, backwardInnerIFMA}
		inner, growth = 6, 4
	}
	if m.q*uint64(growth*m.logN+1) < 1<<52 {
		forward = lazy
	}
	m.to, m.from = m.newTransform(r.forward, forward, inner), m.newTransform(r.backward, backward, inner)
}

func (m *Modulus) newTransform(roots []uint64, p passes, inner int) *transform {
	table := make([]uint64, len(roots))
	t := &transform{w: first(table), outer: p[outerPass]}
	if m.kind == IFMA {
		t.w, t.quotient = first(roots), first(table)
		for i, w := range roots {
			table[i] = newShoup(w, m.q).quotient >> 12 // for 52-bit words
		}
	} else {
		for i, w := range roots {
			table[i] = centredFloat(w, m.q)
		}
	}
	groups := 1
	for left := m.logN - 3; left > inner; {
		stages := min(left-inner, 3)
		if left-inner == 4 {
			stages = 2 // two even passes, in place of three stages and one
		}
		left -= stages
		t.steps = append(t.steps, step{p[stages], groups, 1 << left})
		groups <<= stages
	}
	t.steps = append(t.steps, step{run: p[innerPass], groups: groups})
	return t
}

func (m *Modulus) ntt(out, in []uint64) {
	t, size := m.to, len(out)/8
	if t == nil {
		m.portable.ntt(out, in)
		return
	}
	t.outer(m.c, &out[0], &in[0], t.w, t.quotient, 1, 1, size)
	for eighth := range 8 {
		part := &out[eighth*size]
		for _, s := range t.steps {
			s.run(m.c, part, part, t.w, t.quotient, (8+eighth)*s.groups, s.groups, s.stride)
		}
	}
}

func (m *Modulus) intt(out, in []uint64) {
	t, size := m.from, len(out)/8
	if t == nil {
		m.portable.intt(out, in)
		return
	}
	for eighth := range 8 {
		part, source := &out[eighth*size], &in[eighth*size]
		for i := len(t.steps) - 1; i >= 0; i-- {
			s := t.steps[i]
			s.run(m.c, part, source, t.w, t.quotient, (8+eighth)*s.groups, s.groups, s.stride)
			source = part
		}
	}
	t.outer(m.c, &out[0], &out[0], t.w, t.quotient, 1, 1, size)
}

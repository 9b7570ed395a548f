//go:build !purego

package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// The methods of this file hide those of portable. They call the assembly by
// name, since arguments passed through a func value would move to the heap.

func fastest() Kind {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return Go
	case !x.HasAVX512F || !x.HasAVX512DQ || !x.HasAVX512IFMA:
		return AVX2
	}
	return IFMA
}

// Prefetch hints that the row will soon be read.
func Prefetch(row []uint64) { prefetchLines(first(row), len(row)) }

func first(row []uint64) *uint64 { return unsafe.SliceData(row) }

func (m *Modulus) add(out, a, b []uint64) {
	switch m.kind {
	case IFMA:
		addIFMA(m.c, first(out), first(a), first(b), len(out))
	case AVX2:
		addAVX2(m.c, first(out), first(a), first(b), len(out))
	default:
		m.portable.add(out, a, b)
	}
}

func (m *Modulus) sub(out, a, b []uint64) {
	switch m.kind {
	case IFMA:
		subIFMA(m.c, first(out), first(a), first(b), len(out))
	case AVX2:
		subAVX2(m.c, first(out), first(a), first(b), len(out))
	default:
		m.portable.sub(out, a, b)
	}
}

func (m *Modulus) mul(out, a, b []uint64) {
	switch m.kind {
	case IFMA:
		mulIFMA(m.c, first(out), first(a), first(b), len(out))
	case AVX2:
		mulAVX2(m.c, first(out), first(a), first(b), len(out))
	default:
		m.portable.mul(out, a, b)
	}
}

func (m *Modulus) dot(out, add Pair, terms []Term) {
	switch m.kind {
	case IFMA:
		dotIFMA(m.c, first(out[0]), first(out[1]), first(add[0]), first(add[1]), (*[]uint64)(&terms[0].X[0]), len(terms), len(out[0]))
	case AVX2:
		dotAVX2(m.c, first(out[0]), first(out[1]), first(add[0]), first(add[1]), (*[]uint64)(&terms[0].X[0]), len(terms), len(out[0]))
	default:
		m.portable.dot(out, add, terms)
	}
}

func (m *Modulus) combine(out []uint64, rows [][]uint64, scalars []uint64, constant uint64) {
	if m.kind == Go {
		m.portable.combine(out, rows, scalars, constant)
		return
	}
	var prepared [maxRows]uint64
	for i, s := range scalars {
		prepared[i] = m.scalar(s)
	}
	if m.kind == IFMA {
		combineIFMA(m.c, first(out), &rows[0], &prepared[0], m.scalar(constant), len(rows), len(out))
	} else {
		combineAVX2(m.c, first(out), &rows[0], &prepared[0], m.scalar(constant), len(rows), len(out))
	}
}

func (m *Modulus) lift(out, in []uint64, t uint64) bool {
	var s [8]uint64 // by lane: the top bit is set if an input was not below t
	switch m.kind {
	case IFMA:
		liftIFMA(m.c, first(out), first(in), &s[0], t/2, m.q-t, t-1, len(out))
	case AVX2:
		liftAVX2(m.c, first(out), first(in), &s[0], t/2, m.q-t, t-1, len(out))
	default:
		return m.portable.lift(out, in, t)
	}
	return (s[0]|s[1]|s[2]|s[3]|s[4]|s[5]|s[6]|s[7])>>63 == 0
}

func (m *Modulus) wraps(out []uint64, rows [][]uint64, divisors []float64, keep, step uint64) {
	switch m.kind {
	case IFMA:
		wrapsIFMA(m.c, first(out), &rows[0], &divisors[0], float64(keep), float64(step), len(rows), len(out))
	case AVX2:
		wrapsAVX2(m.c, first(out), &rows[0], &divisors[0], float64(keep), float64(step), len(rows), len(out))
	default:
		m.portable.wraps(out, rows, divisors, keep, step)
	}
}

func (m *Modulus) permute(out, in []uint64, sources []uint16, patterns *[8][16]uint32) {
	switch m.kind {
	case IFMA:
		permuteIFMA(m.c, first(out), first(in), unsafe.SliceData(sources), &patterns[0][0], len(out))
	case AVX2:
		permuteAVX2(m.c, first(out), first(in), unsafe.SliceData(sources), &patterns[0][0], len(out))
	default:
		m.portable.permute(out, in, sources, patterns)
	}
}

// mulPanel reports whether it did the work. Only AVX-512 has the registers for it.
func (m *Modulus) mulPanel(sums []Sum, p *Panel, rows, depth int) bool {
	if m.kind != IFMA {
		return false
	}
	run := [PanelRows]func(c *uint64, sums *[]uint64, x, y *uint64, lines, lineBytes, depth, stride, n int){
		panel1IFMA, panel2IFMA, panel3IFMA, panel4IFMA, panel5IFMA,
	}[rows-1]
	for k := 0; k < depth; k += m.capacity {
		if k > 0 {
			for i := range sums {
				sums[i].Add = sums[i].Out
			}
		}
		// Distances are in bytes: 8 for a residue, and a line holds pairs.
		run(m.c, (*[]uint64)(&sums[0].Out[0]), first(p.X(0, k)[0]), first(p.Y(0, rows, k)),
			len(sums)/rows, 16*p.depth*p.stride, min(depth-k, m.capacity), 8*p.stride, p.tile)
	}
	return true
}

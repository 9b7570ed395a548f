package kernel

// portable is the pure Go kernel.
type portable struct {
	barrett
	capacity          int // how many terms dot may be given
	forward, backward []shoup
}

// newPortable takes 2^10 terms between reductions: each is below 2^50·q, so they
// and one more residue stay within barrett's 2^61·q.
func newPortable(q uint64) portable { return portable{barrett: newBarrett(q), capacity: 1 << 10} }

func (p *portable) add(out, a, b []uint64) {
	q, a, b := p.q, a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = trim(a[i]+b[i], q)
	}
}

func (p *portable) sub(out, a, b []uint64) {
	q, a, b := p.q, a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = trim(a[i]+q-b[i], q)
	}
}

func (p *portable) mul(out, a, b []uint64) {
	r, a, b := p.barrett, a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = r.reduce(wide{}.plus(a[i], b[i]))
	}
}

func (p *portable) lift(out, in []uint64, t uint64) bool {
	var signs uint64
	gap := p.q - t
	for i, x := range in[:len(out)] {
		signs |= x | (t - 1 - x)                  // the top bit is set unless x < t
		out[i] = x + gap&uint64(int64(t/2-x)>>63) // above t/2, x stands for x - t
	}
	return signs>>63 == 0
}

func (*portable) wraps(out []uint64, rows [][]uint64, divisors []float64, keep, step uint64) {
	for i := range out {
		var sum float64
		for j, row := range rows {
			sum += float64(int64(row[i])) / divisors[j]
		}
		out[i] = keep*rows[0][i] + step*uint64(len(rows)-int(sum))
	}
}

func (*portable) permute(out, in []uint64, sources []uint16, patterns *[8][16]uint32) {
	for v, source := range sources {
		to, from, pattern := (*[8]uint64)(out[8*v:]), (*[8]uint64)(in[source&^7:]), &patterns[source&7]
		for l := range to {
			to[l] = from[pattern[2*l]/2&7]
		}
	}
}

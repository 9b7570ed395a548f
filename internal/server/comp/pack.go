package comp

import (
	"context"
	"math/bits"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
)

// Packet is one ciphertext of an answer, in coefficient form and rounded to a
// power of two. C0 has only the coefficients that hold outputs.
type Packet struct{ C0, C1 []uint64 }

// merger returns the automorphism of a round of merging. Before the round,
// outputs lie on the multiples of d = n/Baby/2^round. It fixes X^d and negates
// X^(d/2), so with h = X^(d/2), (a + h·b) + σ(a - h·b) has twice a's outputs in
// their places, twice b's between them, and nothing of what lay there before.
func (l *Layout) merger(round int) uint64 { return uint64(2*l.Baby)<<round + 1 }

// position returns where, in the final ring, an output's coefficient j lies.
func (l *Layout) position(output, j int) int {
	return j*l.capacity() + int(bits.Reverse(uint(output))>>(bits.UintSize-merges(l.capacity())))
}

// packer merges outputs into packets as they come.
type packer struct {
	*Server
	floodBits int
	waiting   []he.Ciphertext
	packets   []Packet
}

// add takes over outputs.
func (p *packer) add(ctx context.Context, outputs []he.Ciphertext) error {
	p.waiting = append(p.waiting, outputs...)
	fresh := p.waiting[len(p.waiting)-len(outputs):]
	err := par.For(ctx, p.Threads, len(fresh), func(i int) (err error) {
		fresh[i], err = lower(p.Keys.Comp, fresh[i], p.packLevel())
		return err
	})
	for err == nil && len(p.waiting) >= p.capacity() {
		err = p.emit(ctx, p.capacity())
	}
	return err
}

func (p *packer) finish(ctx context.Context) ([]Packet, error) {
	if len(p.waiting) > 0 {
		if err := p.emit(ctx, len(p.waiting)); err != nil {
			return nil, err
		}
	}
	return p.packets, nil
}

// emit turns the first count outputs into a packet.
func (p *packer) emit(ctx context.Context, count int) error {
	cts := p.waiting[:count]
	for i := 0; i < count && p.halves(); i++ {
		halved, err := p.Keys.Comp.Halve(cts[i], uint(merges(count)))
		if err != nil {
			return err
		}
		cts[i].Free()
		cts[i] = halved
	}
	for round := range merges(count) {
		span := 2 << round
		err := par.For(ctx, p.Threads, ceilDiv(count, span), func(i int) error {
			a, b := &cts[i*span], new(he.Ciphertext)
			if i*span+span/2 < count {
				b = &cts[i*span+span/2]
			}
			merged, err := p.merge(*a, *b, round)
			if err == nil {
				free([]he.Ciphertext{*a, *b})
				*a, *b = merged, nil
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	merged := cts[0]
	p.waiting = p.waiting[count:]
	packet, err := p.shrink(merged, count)
	p.packets = append(p.packets, packet)
	p.Done(p.outputSeconds() * float64(count))
	return err
}

func (p *packer) merge(a, b he.Ciphertext, round int) (he.Ciphertext, error) {
	eval, level, shift := p.Keys.Comp, p.packLevel(), p.Small.N()/p.Baby>>(round+1)
	if b == nil {
		return eval.Linear(level, []he.Term{{Ct: a, Factor: 2}}, 0)
	}
	difference, err := eval.Linear(level, []he.Term{{Ct: a, Factor: 1}, {Ct: b, Factor: -1, Shift: shift}}, 0)
	if err != nil {
		return nil, err
	}
	defer difference.Free()
	image, err := eval.Rotate(level, difference, []uint64{p.merger(round)})
	if err != nil {
		return nil, err
	}
	defer free(image)
	return eval.Linear(level, []he.Term{{Ct: a, Factor: 1}, {Ct: b, Factor: 1, Shift: shift}, {Ct: image[0], Factor: 1}}, 0)
}

// shrink floods a ciphertext if asked, and frees it once it has been switched to
// the last prime and the final ring, and rounded.
func (p *packer) shrink(ct he.Ciphertext, count int) (Packet, error) {
	var err error
	if p.Flooded {
		dry := ct
		ct, err = p.Keys.Comp.Flood(dry, p.floodBits)
		if dry.Free(); err != nil {
			return Packet{}, err
		}
	}
	if ct, err = lower(p.Keys.Comp, ct, 0); err != nil {
		return Packet{}, err
	}
	defer ct.Free()
	final, err := p.Keys.Comp.SwitchRing(ct, p.final, 1)
	if err != nil {
		return Packet{}, err
	}
	defer free(final)
	eval, err := p.final.NewEvaluator(nil)
	if err != nil {
		return Packet{}, err
	}
	c0, c1, err := eval.Export(final[0])
	if err != nil {
		return Packet{}, err
	}
	q, packet := p.Final.Q[0], Packet{C1: c1}
	for i, x := range c1 {
		c1[i] = rescale(x, q, 1<<p.Bits)
	}
	for output := range count {
		for j := range p.Baby {
			packet.C0 = append(packet.C0, rescale(c0[p.position(output, j)], q, 1<<p.C0Bits()))
		}
	}
	return packet, nil
}

// rescale rounds a residue modulo from to one modulo to.
func rescale(x, from, to uint64) uint64 {
	hi, lo := bits.Mul64(x, to)
	lo, carry := bits.Add64(lo, from/2, 0)
	quotient, _ := bits.Div64(hi+carry, lo, from)
	if quotient == to {
		return 0
	}
	return quotient
}

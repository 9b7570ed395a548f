package tracecomp

import (
	"context"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/packing"
)

// packer merges outputs into packets as they come.
type packer struct {
	*Server
	waiting []he.Ciphertext
	packets []packing.Packet
}

func (p *packer) free() { he.Free(p.waiting...) }

// add takes over outputs.
func (p *packer) add(ctx context.Context, outputs []he.Ciphertext) error {
	if p.Shard != nil && !p.Shard.Merged {
		return p.Shard.give(outputs...)
	}
	p.waiting = append(p.waiting, outputs...)
	fresh := p.waiting[len(p.waiting)-len(outputs):]
	err := par.For(ctx, p.Threads, len(fresh), func(i int) (err error) {
		fresh[i], err = lower(p.CompKeys, fresh[i], p.PackLevel())
		return err
	})
	for err == nil && len(p.waiting) >= p.Capacity() {
		err = p.emit(ctx, p.Capacity())
	}
	return err
}

func (p *packer) finish(ctx context.Context) ([]packing.Packet, error) {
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
	for i := 0; i < count && p.Halves(); i++ {
		halved, err := p.CompKeys.Halve(cts[i], uint(packing.Merges(count)))
		if err != nil {
			return err
		}
		cts[i].Free()
		cts[i] = halved
	}
	for round := range packing.Merges(count) {
		span := 2 << round
		err := par.For(ctx, p.Threads, integer.CeilDiv(count, span), func(i int) error {
			a, b := &cts[i*span], new(he.Ciphertext)
			if i*span+span/2 < count {
				b = &cts[i*span+span/2]
			}
			merged, err := p.merge(*a, *b, round)
			if err == nil {
				he.Free(*a, *b)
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
	defer p.Done(p.OutputSeconds() * float64(count))
	if p.Shard != nil {
		return p.Shard.give(merged)
	}
	packet, err := p.shrink(merged, count)
	p.packets = append(p.packets, packet)
	return err
}

// merge is one step of a round: see Layout.Merger. Where there is no b, a is only
// doubled like the others, since what lies between its outputs is never read.
func (p *packer) merge(a, b he.Ciphertext, round int) (he.Ciphertext, error) {
	eval, level, shift := p.CompKeys, p.PackLevel(), p.Small.N()/p.Baby>>(round+1)
	if b == nil {
		return eval.Linear(level, []he.Term{{Ct: a, Factor: 2}}, 0)
	}
	difference, err := eval.Linear(level, []he.Term{{Ct: a, Factor: 1}, {Ct: b, Factor: -1, Shift: shift}}, 0)
	if err != nil {
		return nil, err
	}
	defer difference.Free()
	image, err := eval.Rotate(level, difference, []uint64{p.Merger(round)})
	if err != nil {
		return nil, err
	}
	defer he.Free(image...)
	return eval.Linear(level, []he.Term{{Ct: a, Factor: 1}, {Ct: b, Factor: 1, Shift: shift}, {Ct: image[0], Factor: 1}}, 0)
}

// shrink floods a ciphertext if asked, and frees it once it has been switched to
// the last prime and the final ring, and rounded.
func (p *packer) shrink(ct he.Ciphertext, count int) (packing.Packet, error) {
	var err error
	if p.Flooded {
		dry := ct
		ct, err = p.CompKeys.Flood(dry, p.FloodBits)
		dry.Free()
		if err != nil {
			return packing.Packet{}, err
		}
	}
	if ct, err = lower(p.CompKeys, ct, 0); err != nil {
		return packing.Packet{}, err
	}
	defer ct.Free()
	final, err := p.CompKeys.SwitchRing(ct, p.final, 1)
	if err != nil {
		return packing.Packet{}, err
	}
	defer he.Free(final...)
	eval, err := p.final.NewEvaluator(nil)
	if err != nil {
		return packing.Packet{}, err
	}
	return p.Form(count*p.Baby).Round(eval, final[0])
}

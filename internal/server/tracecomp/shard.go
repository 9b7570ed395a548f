package tracecomp

import (
	"context"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/packing"
)

// Shard confines a Server to the blocks From to To, one at least. The index vector is
// nil in the others. The Server then makes no packets, but a partial answer.
type Shard struct {
	From, To int
	packing.Partial
	// Put is shown each ciphertext of the partial answer in turn.
	Put func(he.Ciphertext) error
}

// give takes over ciphertexts of the partial answer.
func (s *Shard) give(cts ...he.Ciphertext) error {
	defer he.Free(cts...)
	for _, ct := range cts {
		if err := s.Put(ct); err != nil {
			return err
		}
	}
	return nil
}

// span returns the parts that the server works on.
func (s *Server) span() (from, to int) {
	if s.Shard == nil {
		return 0, s.Parts()
	}
	return s.Shard.From * s.Ratio(), min(s.Parts(), s.Shard.To*s.Ratio())
}

// Finish adds up partial answers of that form, and returns the packets of the sum.
func (s *Server) Finish(ctx context.Context, form packing.Partial, partials [][]he.Ciphertext) ([]packing.Packet, error) {
	s.FloodBits = form.FloodBits
	sum := func(i int) (he.Ciphertext, error) {
		terms := make([]he.Term, len(partials))
		for shard, cts := range partials {
			terms[shard] = he.Term{Ct: cts[i], Factor: 1}
		}
		return s.CompKeys.Linear(form.Level, terms, 0)
	}
	packer := packer{Server: s}
	defer packer.free()
	if form.Merged {
		forms, packets := s.Packets(), make([]packing.Packet, form.Count)
		return packets, par.For(ctx, s.Threads, form.Count, func(i int) error {
			merged, err := sum(i)
			if err == nil {
				packets[i], err = packer.shrink(merged, forms[i].Count/s.Baby)
			}
			return err
		})
	}
	for i := range form.Count {
		output, err := sum(i)
		if err != nil {
			return nil, err
		}
		if err := packer.add(ctx, []he.Ciphertext{output}); err != nil {
			return nil, err
		}
	}
	return packer.finish(ctx)
}

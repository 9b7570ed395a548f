// Package tracecomp is Mask and Comp as queries run them.
//
// TraceComp gives the same power sums as the paper's Comp, which package compress
// follows step by step, and differs in how it adds up. Both multiply B rotations
// of a vector, the baby steps, by diagonals of the Vandermonde matrix. That leaves
// B power sums, each spread over the slots of one class. The paper then moves
// them into place with giant steps and adds each class up by rotate-and-sum. But
// the sum over a class is a trace, and the trace of a polynomial is its every
// (n/B)-th coefficient. So TraceComp reads the sums off as coefficients: each
// group of B diagonals gives one output, and outputs merge for one key switch each.
//
// Package packing has the layout, which the client needs too.
package tracecomp

import (
	"context"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/server/cache"
)

// Server runs Mask and TraceComp for one query.
type Server struct {
	*packing.Layout
	// MatchKeys computes in the big ring, and CompKeys in the small one.
	MatchKeys, CompKeys he.Evaluator
	// Cache holds what depends on the table and on Small and Level alone.
	Cache   cache.View
	Threads int
	// FloodBits is that of Layout.Noise.
	FloodBits int
	// Done hears of finished work, in estimated seconds.
	Done func(seconds float64)
	// Shuffled has, for a fold, the encoder of each block's words.
	Shuffled []*cache.Encoder
	// Shard, if not nil, makes this the work of one shard.
	Shard *Shard

	small, final he.Ring
	encoder      *cache.Encoder
	modT         *kernel.Modulus
	roots        cache.View
}

// Start prepares a server whose exported fields are set. Call stop at the end.
func (s *Server) Start(engine he.Engine) (stop func(), err error) {
	if s.small, err = engine.NewRing(s.Small); err != nil {
		return nil, err
	}
	if s.final, err = engine.NewRing(s.Final); err != nil {
		return nil, err
	}
	if s.encoder, err = cache.NewEncoder(s.small); err != nil {
		return nil, err
	}
	roots := cache.New(int64(s.Ratio())) // counting each part's as one byte
	s.roots = roots.View("")
	s.modT, err = kernel.NewModulus(s.Small.T, s.Small.LogN)
	return func() { roots.Resize(0) }, err
}

// TraceComp returns the power sums of every word of d. labels, if not nil, gives
// each row its place in the Vandermonde matrix.
func (s *Server) TraceComp(ctx context.Context, d Masked, labels []uint32) ([]packing.Packet, error) {
	packer := packer{Server: s}
	defer packer.free()
	for _, words := range s.Tiles() {
		outputs, err := s.tile(d, words, func(p *pass) error {
			if err := p.loadDiagonals(ctx, labels); err != nil {
				return err
			}
			return d.powerSums(ctx, p)
		})
		if err != nil {
			return nil, err
		}
		if err := packer.add(ctx, outputs); err != nil {
			return nil, err
		}
	}
	return packer.finish(ctx)
}

package lookup

import (
	"io"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/server/shard"
)

// Stripe is a shard's share of a matrix: whole chains of outputs, which read the same
// stretch of every bundle. A range of pages would not do, since each plaintext mixes
// thousands of them: every shard would make all the plaintexts, and add their noise.
type Stripe struct {
	pir.Layout
	from, to int // outputs
}

// StripeOf returns a shard's stripe, which is empty if the chains are too few.
func StripeOf(l pir.Layout, s shard.Shard) Stripe {
	length := pir.LeastStep()
	from, to := s.Of(integer.CeilDiv(l.Outputs(), length))
	return Stripe{l, min(l.Outputs(), from*length), min(l.Outputs(), to*length)}
}

// link returns the number of outputs that a chain adds up to one sum.
func (s Stripe) link() int { return min(s.Giant, pir.LeastStep()) }

// Links returns the number of those sums.
func (s Stripe) Links() int { return (s.to - s.from) / s.link() }

// Share returns the stripe's part of the work.
func (s Stripe) Share() float64 { return float64(s.to-s.from) / float64(s.Outputs()) }

// bytes returns how many of a bundle's come before the stripe, and how many are in it.
func (s Stripe) bytes() (skipped, kept int) {
	size, bits := s.Bundle*s.PageBytes, s.OutputWords()*pir.WordBits
	skipped = min(size, s.from*bits/8)
	return skipped, min(size, (s.to*bits+7)/8) - skipped
}

// Held returns the length of what Cut returns, at most.
func (s Stripe) Held() int64 {
	_, kept := s.bytes()
	return int64(kept) * int64(s.Bundles())
}

// Cut reads all the pages, and returns the stripe's bytes of each bundle.
func (s Stripe) Cut(pages io.Reader) ([]byte, error) {
	skipped, kept := s.bytes()
	out, bundle := make([]byte, 0, s.Held()), make([]byte, s.Bundle*s.PageBytes)
	for left := s.Pages; left > 0; left -= s.Bundle {
		size := min(left, s.Bundle) * s.PageBytes
		if _, err := io.ReadFull(pages, bundle[:size]); err != nil {
			return nil, err
		}
		out = append(out, bundle[min(size, skipped):min(size, skipped+kept)]...)
	}
	_, err := io.Copy(io.Discard, pages) // a reader may check what it gave at its end
	return out, err
}

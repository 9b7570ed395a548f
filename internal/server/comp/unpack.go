package comp

import (
	"errors"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
)

// Errors of an answer that does not decrypt to what Comp made.
var (
	ErrNoise  = errors.New("its noise is beyond the plan's bound")
	ErrChecks = errors.New("its sums fail their checks")
)

// Decrypt returns the centred noise m + T·e of every coefficient that the packet
// carries, modulo the last prime.
func (l *Layout) Decrypt(secret he.Secret, packet Packet) ([]int64, error) {
	q := l.Final.Q[0]
	c1 := make([]uint64, len(packet.C1))
	for i, x := range packet.C1 {
		c1[i] = rescale(x, 1<<l.Bits, q)
	}
	product, err := secret.Multiply(c1)
	if err != nil {
		return nil, err
	}
	out := make([]int64, len(packet.C0))
	for i, x := range packet.C0 {
		hi, lo := bits.Mul64(rescale(x, 1<<l.C0Bits(), q)+product[l.position(i/l.Baby, i%l.Baby)], l.Final.T)
		if out[i] = int64(bits.Rem64(hi, lo, q)); out[i] > int64(q/2) {
			out[i] -= int64(q)
		}
	}
	return out, nil
}

// Unpack decrypts packets of the sizes that the layout gives, for an index
// vector of that scale. It returns each word's power sums from power 0 up, at
// least as many as were asked for, or its total in each class. When Paired, the
// sums of the two slot rows alternate.
func (l *Layout) Unpack(secret he.Secret, packets []Packet, scale uint64) ([][]uint64, error) {
	f := l.field()
	for _, q := range l.Big.Q[1 : l.Entry()+1] {
		scale = f.Mul(scale, f.Inv(q%f.P()))
	}
	encoder, err := slots.NewEncoder(l.Small.LogN, l.Small.T)
	if err != nil {
		return nil, err
	}
	// The trace multiplies by the size of a class, and class c then holds the
	// remaining polynomial's value at this root.
	classSize, roots := uint64(l.Small.N()/l.Baby), make([]uint64, l.Baby)
	for c := range roots {
		roots[c] = f.Pow(encoder.Root(c), classSize)
	}
	var sums []uint64
	for _, packet := range packets {
		coeffs, err := l.Decrypt(secret, packet)
		if err != nil {
			return nil, err
		}
		t, limit := int64(f.P()), int64(l.Final.Q[0]/4)
		for i, x := range coeffs {
			if x > limit || x < -limit {
				return nil, ErrNoise
			}
			coeffs[i] = (x%t + t) % t
		}
		doublings := uint64(merges(len(coeffs)/l.Baby) * flag(!l.halves()))
		gain := f.Mul(classSize%f.P(), f.Inv(f.Mul(scale, f.Pow(2, doublings))))
		for from := 0; from < len(coeffs); from += l.Baby {
			for _, root := range roots {
				var x uint64
				for j := from + l.Baby - 1; j >= from; j-- {
					x = f.Reduce(x*root + uint64(coeffs[j]))
				}
				sums = append(sums, f.Mul(x, gain))
			}
		}
	}
	words := make([][]uint64, len(l.Sums))
	for _, word := range l.order() {
		n := l.groups(word) * l.Baby
		if words[word], sums = sums[:n], sums[n:]; l.Flooded && !l.Totals {
			if slices.Max(append(words[word][l.Sums[word]:n:n], 0)) != 0 {
				return nil, ErrChecks
			}
			words[word] = words[word][:l.Sums[word]]
		}
	}
	for check := range len(sums) / l.Baby {
		rest := sums[check*l.Baby:][:l.Baby]
		for word, totals := range words {
			share := weight(check, word, f.P())
			for c, total := range totals {
				rest[c] = f.Sub(rest[c], f.Mul(share, total))
			}
		}
		for _, x := range rest {
			if x != 0 {
				return nil, ErrChecks
			}
		}
	}
	return words, nil
}

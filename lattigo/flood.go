package lattigo

import (
	"crypto/rand"
	"encoding/binary"
	"fmt"

	"github.com/tuneinsight/lattigo/v6/ring"

	"github.com/gopdq/gopdq/internal/he"
)

// Flood adds (b·u + e0 + f, a·u + e1) to ct, where (b, a) is the public key, u is
// ternary, and e0 and e1 are fresh errors. Without f that is an encryption of zero,
// which makes c1 look uniform. The flood f drowns what the noise says of the table:
// it is drawn below 2^(bits+1) in words of 64 bits, and centred by taking 2^bits.
//
// It uses Lattigo's arithmetic alone: what it adds is the server's secret.
func (e *bgvEvaluator) Flood(ct he.Ciphertext, bits int) (he.Ciphertext, error) {
	c, err := e.polys(ct, 0)
	if err != nil {
		return nil, err
	}
	if limit := he.MaxPrimes * he.MaxPrimeBits; bits < 0 || bits > limit {
		return nil, fmt.Errorf("flooding takes 0 to %d bits, not %d", limit, bits)
	}
	key, err := e.key(keyName{kind: he.Public}, c.Rows()-1)
	if err != nil {
		return nil, err
	}
	rings, err := e.private(e.params.Q[:c.Rows()])
	if err != nil {
		return nil, err
	}
	u, err := e.SampleSecret()
	if err != nil {
		return nil, err
	}
	e0, e1 := sampleError(rings[0]), sampleError(rings[0])
	limbs, out := sampleLimbs(e.params.N(), bits+1), e.public().NewCiphertext(c.Rows())
	for i, p := range rings {
		power := func(e int) uint64 { return ring.ModExp(2, uint64(e), p.Modulus) }
		c0, c1 := he.Coeffs(out[0][i]), he.Coeffs(out[1][i])
		embed(p, c0, e0)
		embed(p, c1, e1)
		for j, limb := range limbs {
			p.MulScalarMontgomeryThenAdd(limb, p.scalar(power(64*j)), c0)
		}
		p.SubScalar(c0, power(bits), c0)
		blind := multiplier(p, u)
		for half, coeffs := range []he.Coeffs{c0, c1} {
			row := out[half][i]
			p.NTT(coeffs, row)
			p.MulCoeffsMontgomeryThenAdd(key.Parts[0][half][i], blind, row)
			p.Add(row, c[half][i], row)
		}
	}
	return e.wrap(out), nil
}

// sampleLimbs draws n uniform integers below 2^bits, as rows of words, lowest first.
func sampleLimbs(n, bits int) [][]uint64 {
	var limbs [][]uint64
	random := make([]byte, 8*n)
	for ; bits > 0; bits -= 64 {
		_, _ = rand.Read(random) // never fails
		limb := make([]uint64, n)
		for i := range limb {
			limb[i] = binary.LittleEndian.Uint64(random[8*i:]) >> max(64-bits, 0)
		}
		limbs = append(limbs, limb)
	}
	return limbs
}

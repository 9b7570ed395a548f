package hetest

import (
	"math/big"
	"math/bits"

	"github.com/gopdq/gopdq/internal/he"
)

// poly is an element of Z_q[X]/(X^n+1). The model is schoolbook arithmetic on its
// coefficients, and shares no code with an engine.
type poly = he.Coeffs

func mulMod(a, b, q uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return bits.Rem64(high, low, q)
}

func inverse(a, q uint64) uint64 {
	x := new(big.Int).SetUint64(a)
	return x.ModInverse(x, new(big.Int).SetUint64(q)).Uint64()
}

// addTerm adds c·X^power to m, for any power. X^n is -1, so the bit n of the power
// gives the sign, and the bits below it the place.
func addTerm(m poly, c uint64, power int, q uint64) {
	if power&len(m) != 0 {
		c = q - c
	}
	i := power & (len(m) - 1)
	m[i] = (m[i] + c) % q
}

func add(a, b poly, q uint64) poly {
	sum := make(poly, len(a))
	for i := range sum {
		sum[i] = (a[i] + b[i]) % q
	}
	return sum
}

func mul(a, b poly, q uint64) poly {
	product := make(poly, len(a))
	for i, x := range a {
		for j := 0; j < len(b) && x != 0; j++ {
			addTerm(product, mulMod(x, b[j], q), i+j, q)
		}
	}
	return product
}

func automorphism(m poly, a, q uint64) poly {
	image := make(poly, len(m))
	for i, c := range m {
		addTerm(image, c, i*int(a), q)
	}
	return image
}

// monomial returns factor·X^shift modulo T.
func (p *party) monomial(factor int64, shift int) poly {
	m := make(poly, p.N())
	addTerm(m, uint64(factor+int64(p.T))%p.T, shift, p.T)
	return m
}

func (p *party) zero() poly { return make(poly, p.N()) }

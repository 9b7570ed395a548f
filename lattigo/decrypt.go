package lattigo

import (
	"math"
	"slices"

	"github.com/tuneinsight/lattigo/v6/ring"

	"github.com/gopdq/gopdq/internal/he"
)

func (s *bgvSecret) Multiply(c1 he.Coeffs) (he.Coeffs, error) {
	if err := s.params.CheckRows([][]uint64{c1}, s.params.Q[:1]); err != nil {
		return nil, err
	}
	row, product := s.q[0], make(he.Coeffs, len(c1))
	row.NTTLazy(c1, product)
	row.MulCoeffsMontgomery(product, row.s(), product)
	row.INTT(product, product)
	return product, nil
}

// Decrypt finds the noise T·(c0 + c1·s) modulo each prime. The message is that
// centred integer modulo T, which the residues do not show. So they are rewritten
// as digits, and Horner's rule adds those up modulo T, with no big integer.
func (s *bgvSecret) Decrypt(ct he.Ciphertext) (he.Coeffs, float64, error) {
	c, err := s.polys(ct, 0)
	if err != nil {
		return nil, 0, err
	}
	n, t := s.params.N(), s.params.T
	plain, err := ring.NewSubRing(n, t)
	if err != nil {
		return nil, 0, err
	}
	noise := make([]he.Coeffs, c.Rows())
	for i, row := range s.q[:c.Rows()] {
		x := slices.Clone(c[0][i])
		row.MulCoeffsMontgomeryThenAdd(c[1][i], row.s(), x)
		row.MulScalarMontgomery(x, row.scalar(t), x)
		row.INTT(x, x)
		noise[i] = he.Coeffs(x)
	}
	s.toDigits(noise)
	message, digit, modT := make(he.Coeffs, n), make(he.Coeffs, n), primeRing{SubRing: plain}
	for i, shifted := range slices.Backward(noise) {
		q := s.params.Q[i]
		unshift(modT, digit, shifted, q)
		plain.MulScalarMontgomeryThenAdd(message, modT.scalar(q%t), digit)
		message, digit = digit, message
	}
	return message, logRMS(noise, s.params.Q), nil
}

// toDigits rewrites residues by Garner's method, as the digits of the centred
// integer d_0 + d_1·q_0 + d_2·q_0·q_1 + ... Each digit is centred too, and is
// stored plus half its prime, so that it is not negative. Once d_i is known, it is
// taken from the later rows, and they are divided by q_i.
func (s *bgvSecret) toDigits(rows []he.Coeffs) {
	digit := make(he.Coeffs, s.params.N())
	for i, shifted := range rows {
		q := s.params.Q[i]
		s.q[i].AddScalar(shifted, q/2, shifted)
		for j := i + 1; j < len(rows); j++ {
			p := s.q[j].primeRing
			unshift(p, digit, shifted, q)
			p.SubThenMulScalarMontgomeryTwoModulus(rows[j], digit, p.inverse(q), rows[j])
		}
	}
}

// unshift sets out to a digit modulo p, given what toDigits stored for the prime q.
func unshift(p primeRing, out, shifted he.Coeffs, q uint64) {
	p.Reduce(shifted, out)
	p.SubScalar(out, q/2%p.Modulus, out)
}

// logRMS returns log2 of the root mean square of what toDigits wrote, or 0 for
// zero. It counts in units of the highest digit in use, so no double overflows.
func logRMS(digits []he.Coeffs, primes []uint64) float64 {
	top := len(digits) - 1
	for top > 0 && !slices.ContainsFunc(digits[top], func(x uint64) bool { return x != primes[top]/2 }) {
		top--
	}
	values, unit := make([]float64, len(digits[0])), 0.0
	for i, row := range digits[:top+1] {
		below := 1.0
		if i > 0 {
			below = float64(primes[i-1])
		}
		unit += math.Log2(below)
		for j, x := range row {
			values[j] = values[j]/below + float64(int64(x-primes[i]/2))
		}
	}
	var squares float64
	for _, x := range values {
		squares += x * x
	}
	if squares == 0 {
		return 0
	}
	return unit + math.Log2(squares/float64(len(values)))/2
}

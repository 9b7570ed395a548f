package table

import (
	"math"
	"math/big"
	"strconv"
	"strings"
)

// MaxDigits bounds a column's numbers: the digits before the point in its
// largest, plus the decimals of its finest. Any 64-bit floats fit together.
const MaxDigits = 700

// The bounds on a number's spelling, which keep its exact value small.
const (
	maxExponent = 400
	maxSpelling = 1000
)

// Number is an exact decimal: (small or large) * 10^exp.
type Number struct {
	small int64
	large *big.Int // nil when small holds the digits
	exp   int      // when negative, the digits do not end in 0
}

// ScanNumber reads a sign, digits, a point and an exponent, as SQL spells them.
// It refuses more than 1,000 characters and exponents beyond 400.
func ScanNumber(s string) (Number, bool) {
	if s == "" || len(s) > maxSpelling {
		return Number{}, false
	}
	negative := s[0] == '-'
	if negative || s[0] == '+' {
		s = s[1:]
	}
	whole, s := CutDigits(s)
	var fraction string
	if s != "" && s[0] == '.' {
		fraction, s = CutDigits(s[1:])
	}
	if whole == "" && fraction == "" {
		return Number{}, false
	}
	var n Number
	if s != "" {
		exp, err := strconv.Atoi(s[1:])
		if s[0]|0x20 != 'e' || err != nil || exp < -maxExponent || exp > maxExponent {
			return Number{}, false
		}
		n.exp = exp
	}
	for fraction != "" && fraction[len(fraction)-1] == '0' {
		fraction = fraction[:len(fraction)-1]
	}
	n.exp -= len(fraction)
	for fraction == "" && n.exp < 0 && whole != "" && whole[len(whole)-1] == '0' {
		whole = whole[:len(whole)-1]
		n.exp++
	}
	n.setDigits(negative, whole, fraction)
	return n, true
}

// setDigits takes the digits before and after the point as one whole number.
func (n *Number) setDigits(negative bool, whole, fraction string) {
	const fitUnsigned = 19
	var digits uint64
	for _, part := range [...]string{whole, fraction} {
		for i := range len(part) {
			digits = digits*10 + uint64(part[i]-'0')
		}
	}
	if len(whole)+len(fraction) > fitUnsigned || digits > math.MaxInt64 {
		n.large, _ = new(big.Int).SetString(whole+fraction, 10)
		if negative {
			n.large.Neg(n.large)
		}
		if !n.large.IsInt64() {
			return
		}
		n.small, n.large = n.large.Int64(), nil
	} else {
		n.small = int64(digits)
		if negative {
			n.small = -n.small
		}
	}
	if n.small == 0 {
		n.exp = 0
	}
}

// CutDigits splits s after the ASCII digits that it starts with.
func CutDigits(s string) (digits, rest string) {
	i := 0
	for i < len(s) && s[i]-'0' <= 9 {
		i++
	}
	return s[:i], s[i:]
}

// ParseNumber returns the exact value of what [ScanNumber] reads.
func ParseNumber(s string) (*big.Rat, bool) {
	n, ok := ScanNumber(strings.TrimSpace(s))
	switch {
	case !ok:
		return nil, false
	case n.exp < 0:
		return new(big.Rat).SetFrac(n.shifted(0), power(-n.exp)), true
	}
	return new(big.Rat).SetInt(n.shifted(n.exp)), true
}

// Whole reports whether n has no decimals.
func (n Number) Whole() bool { return n.exp >= 0 }

// shifted returns n's digits followed by that many zeros.
func (n Number) shifted(zeros int) *big.Int {
	digits := n.large
	if digits == nil {
		digits = big.NewInt(n.small)
	}
	if zeros == 0 {
		return digits
	}
	return new(big.Int).Mul(digits, power(zeros))
}

// shiftSmall returns v * 10^zeros, if that fits.
func shiftSmall(v int64, zeros int) (int64, bool) {
	for ; zeros > 0 && v != 0; zeros-- {
		if v > math.MaxInt64/10 || v < math.MinInt64/10 {
			return 0, false
		}
		v *= 10
	}
	return v, true
}

var powers = func() (p [MaxDigits + 1]*big.Int) {
	p[0] = big.NewInt(1)
	for i := 1; i < len(p); i++ {
		p[i] = new(big.Int).Mul(p[i-1], big.NewInt(10))
	}
	return p
}()

// power returns 10^n, which must not be changed.
func power(n int) *big.Int {
	if n < len(powers) {
		return powers[n]
	}
	return new(big.Int).Exp(powers[1], big.NewInt(int64(n)), nil)
}

package he

import (
	"fmt"
	"math/big"
	"slices"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gopdq/gopdq/internal/base/integer"
)

// Limits of Params. Security is a separate matter: see Secure.
const (
	MinLogN      = 4
	MaxLogN      = 16
	MaxPrimeBits = 50 // the widest prime that the vector kernels take
	MaxPrimes    = 64
)

// Params is a ring Z[X]/(X^n+1) with its plaintext prime T, ciphertext primes Q
// and special primes P for key switching. All are distinct and 1 modulo 2n.
type Params struct {
	LogN int      `json:"log_n"`
	T    uint64   `json:"t"`
	Q    []uint64 `json:"q"`
	P    []uint64 `json:"p"`
}

// N returns the ring's degree, which is also its number of slots.
func (p Params) N() int { return 1 << p.LogN }

// Equal reports whether both describe the same ring.
func (p Params) Equal(o Params) bool {
	return p.LogN == o.LogN && p.T == o.T && slices.Equal(p.Q, o.Q) && slices.Equal(p.P, o.P)
}

// Sub returns the ring of degree 2^logN on Q[0..level] and the first special prime.
func (p Params) Sub(logN, level int) Params {
	return Params{LogN: logN, T: p.T, Q: p.Q[: level+1 : level+1], P: p.P[:1:1]}
}

// Validate reports whether engines can compute in the ring.
func (p Params) Validate() error {
	if p.LogN < MinLogN || p.LogN > MaxLogN {
		return fmt.Errorf("ring degree 2^%d is outside 2^%d to 2^%d", p.LogN, MinLogN, MaxLogN)
	}
	if len(p.Q) == 0 || len(p.P) == 0 || len(p.Q)+len(p.P) > MaxPrimes {
		return fmt.Errorf("a ring needs ciphertext and special primes, %d at most", MaxPrimes)
	}
	primes := slices.Concat([]uint64{p.T}, p.Q, p.P)
	for i, q := range primes {
		switch {
		case q>>MaxPrimeBits != 0 || q%(2<<p.LogN) != 1 || !isPrime(q):
			return fmt.Errorf("%d is not a prime below 2^%d that is 1 modulo %d", q, MaxPrimeBits, 2<<p.LogN)
		case slices.Contains(primes[:i], q):
			return fmt.Errorf("the prime %d stands twice", q)
		case q < p.T:
			return fmt.Errorf("the prime %d is below the plaintext prime %d", q, p.T)
		}
	}
	return nil
}

// LogQP returns the bit length of the product of all primes of Q and P.
func (p Params) LogQP() int {
	product := big.NewInt(1)
	for _, q := range slices.Concat(p.Q, p.P) {
		product.Mul(product, new(big.Int).SetUint64(q))
	}
	return product.BitLen()
}

// PrimeBelow returns the greatest prime below 2^bits that is 1 modulo 2n and
// not among taken, or 0 if no prime of that bit length is left.
func PrimeBelow(bits, logN int, taken []uint64) uint64 {
	step := uint64(2) << logN
	if bits <= logN+1 {
		return 0
	}
	for q := uint64(1)<<bits - step + 1; q>>(bits-1) != 0; q -= step {
		if !slices.Contains(taken, q) && isPrime(q) {
			return q
		}
	}
	return 0
}

// PrimeAbove returns the least prime above floor that is 1 modulo 2n.
func PrimeAbove(floor uint64, logN int) uint64 {
	step := uint64(2) << logN
	q := integer.RoundUp(floor, step) + 1
	for !isPrime(q) {
		q += step
	}
	return q
}

// primality spares the planner and every message's check the same tests again.
var primality, _ = lru.New[uint64, bool](1 << 14) // fails only for a size below 1

func isPrime(q uint64) bool {
	prime, known := primality.Get(q)
	if !known {
		prime = new(big.Int).SetUint64(q).ProbablyPrime(0) // exact below 2^64
		primality.Add(q, prime)
	}
	return prime
}

// Half returns 2^-times modulo an odd q, which is not above 2^63.
func Half(times uint, q uint64) int64 {
	x := uint64(1)
	for range times {
		x = (x + q*(x&1)) / 2
	}
	return int64(x)
}

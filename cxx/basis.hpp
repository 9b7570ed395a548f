// Extension to more primes and division by primes, row by row. HElib's own go
// through big integers, at several times the cost.
#pragma once

#include <cstdlib>

#include "rows.hpp"

namespace gopdq {

// An operation frees megabytes of rows that the next one needs again. By default
// glibc returns them to the kernel at once, and the page faults then cost more
// than the arithmetic. Freeing one large block raises its adaptive threshold for
// that to twice the block's size, and leaves a program's own settings alone.
inline void keep_freed_rows() {
  static std::once_flag once;
  std::call_once(once, [] {
    void* volatile block = std::malloc(31 << 20);
    std::free(block);
  });
}

// The primes of a helib::Context of degree n, and the plaintext prime t.
struct Basis {
  const long n;
  const word t;
  std::unique_ptr<helib::Context> he;
  std::vector<Modulus> mod;

  Basis(long degree, word plain) : n(degree), t(plain) { keep_freed_rows(); }

  DoubleCRT zero(const IndexSet& primes) const { return DoubleCRT(*he, primes); }

  // The product of the primes, but for the one at except, modulo prime i.
  word product(const IndexSet& primes, long i, long except = -1) const {
    word result = 1;
    for (long k : primes)
      if (k != except) result = mod[i].mul(result, mod[k].q);
    return result;
  }
};

// The centred representative of x/divisor modulo the product F of some primes,
// ready to be reduced modulo others: Σ y_k·F/q_k - v·F, where v = round(Σ y_k/q_k).
// A rounding error in v picks another representative of about the same size.
class Lift {
 public:
  Lift(const Basis& b, const DoubleCRT& x, const IndexSet& primes, word divisor)
      : basis(b), from(primes), v(b.n) {
    std::vector<double> sum(basis.n, 0.5);
    for (long k : from) {
      const Modulus mod = basis.mod[k];
      const Factor f = mod.factor(mod.inverse(mod.mul(basis.product(from, k, k), divisor)));
      const double scale = 1.0 / mod.q;
      long* c = y.emplace_back(backward(x, k)).elts();
      for (long j = 0, n = basis.n; j < n; j++) {
        c[j] = mod.mul(c[j], f);
        sum[j] += c[j] * scale;
      }
    }
    std::copy(sum.begin(), sum.end(), v.begin());
  }

  // Writes the transform of multiplier times the representative, modulo prime i.
  void reduce(long i, word multiplier, NTL::vec_long& out) const {
    const Modulus mod = basis.mod[i];
    const word whole = mod.sub(0, mod.mul(basis.product(from, i), multiplier));
    std::vector<word> weight;
    for (long k : from) weight.push_back(mod.mul(basis.product(from, i, k), multiplier));
    const uint8_t* over = v.data();
    if (y.size() == 1) {
      const Factor f = mod.factor(weight[0]);
      return forward(basis.he->ithModulus(i), out, [=, c = y[0].elts()](long j) {
        return mod.add(mod.mul(c[j], f), whole * over[j]);
      });
    }
    forward(basis.he->ithModulus(i), out, [&, mod, count = y.size()](long j) {
      wide sum = wide(whole) * over[j];
      for (size_t k = 0; k < count; k++) sum += wide(word(y[k][j])) * weight[k];
      return mod.reduce(sum);
    });
  }

 private:
  const Basis& basis;
  const IndexSet from;
  std::vector<helib::zzX> y;
  std::vector<uint8_t> v;
};

// Adds (x - δ)/F to out, where F is the product of the dropped primes, and δ is
// the least multiple of T that makes the division exact.
inline void add_quotient(const Basis& basis, DoubleCRT& out, const DoubleCRT& x, const IndexSet& dropped) {
  const Lift lift(basis, x, dropped, basis.t);
  NTL::vec_long delta;
  for (long i : out.getIndexSet()) {
    lift.reduce(i, basis.t, delta);
    const Modulus mod = basis.mod[i];
    const Factor f = mod.factor(mod.inverse(basis.product(dropped, i)));
    const word* in = row(x, i);
    const long* d = delta.elts();
    word* sum = row(out, i);
    for (long j = 0, n = basis.n; j < n; j++) sum[j] = mod.add(sum[j], mod.mul(in[j] + mod.q - d[j], f));
  }
}

// Fills out with the centred representative of x modulo the primes of digit.
inline void extend(const Basis& basis, DoubleCRT& out, const DoubleCRT& x, const IndexSet& digit) {
  const Lift lift(basis, x, digit, 1);
  for (long i : out.getIndexSet())
    if (digit.contains(i))
      std::copy_n(row(x, i), basis.n, row(out, i));
    else
      lift.reduce(i, 1, cells(out, i));
}

// Adds Σ_d digits[d]·key(d), divided by the special primes, to out.
template <class KeyPart>
void add_key_product(const Basis& basis, DoubleCRT& out, const std::vector<DoubleCRT>& digits,
                     const IndexSet& special, KeyPart key) {
  DoubleCRT sum = digits[0];
  sum.Mul(key(0), false);
  DoubleCRT term(*basis.he, IndexSet());
  for (size_t d = 1; d < digits.size(); d++) {
    term = digits[d];
    term.Mul(key(d), false);
    sum += term;
  }
  add_quotient(basis, out, sum, special);
}

}  // namespace gopdq

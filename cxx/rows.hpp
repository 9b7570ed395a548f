// Arithmetic on single rows of a DoubleCRT. Entry j of a row is the value at
// w^(2j+1), for the root of unity w that NTL chose for the row's prime.
#pragma once

#include <helib/Context.h>
#include <helib/DoubleCRT.h>

#include <algorithm>

#include "handle.hpp"

namespace gopdq {

using helib::DoubleCRT;
using helib::IndexSet;
using word = unsigned long;
using wide = unsigned __int128;

// A constant with Shoup's quotient.
struct Factor {
  word value, quotient;
};

// A prime below 2^60.
struct Modulus {
  word q;
  Factor one, radix;

  explicit Modulus(word prime) : q(prime), one(factor(1)), radix(factor((wide(1) << 64) % q)) {}
  Factor factor(word x) const { return {x, word((wide(x) << 64) / q)}; }
  word fold(word x) const { return std::min(x, x - q); }
  word add(word x, word y) const { return fold(x + y); }
  word sub(word x, word y) const { return fold(x + q - y); }
  word mul(word x, Factor f) const { return fold(x * f.value - word(wide(x) * f.quotient >> 64) * q); }
  word mul(word x, word y) const { return reduce(wide(x) * y); }
  word reduce(wide x) const { return add(mul(word(x >> 64), radix), mul(word(x), one)); }
  word inverse(word x) const { return NTL::InvMod(long(x % q), long(q)); }
  // For |x| < q.
  word lift(long x) const { return x + (q & (x >> 63)); }
};

inline long centred(word x, word t) { return x > t / 2 ? long(x - t) : long(x); }

// DoubleCRT shows its rows only as constants.
inline NTL::vec_long& cells(DoubleCRT& poly, long prime) {
  return const_cast<NTL::vec_long&>(poly.getMap()[prime]);
}

inline word* row(DoubleCRT& poly, long prime) {
  return reinterpret_cast<word*>(cells(poly, prime).elts());
}

inline const word* row(const DoubleCRT& poly, long prime) {
  return reinterpret_cast<const word*>(poly.getMap()[prime].elts());
}

// Transforms the polynomial whose reduced coefficient j is coeff(j).
template <class Coeff>
void forward(const helib::Cmodulus& prime, NTL::vec_long& out, Coeff coeff) {
  const long n = prime.getPhiM();
  NTL::zz_pX& x = helib::Cmodulus::getScratch_zz_pX();
  x.rep.SetLength(n);
  NTL::zz_p* c = x.rep.elts();
  for (long j = 0; j < n; j++) c[j].LoopHole() = coeff(j);
  prime.FFT(out, x);
}

// All coefficients modulo one prime. HElib leaves out the zeros at the top.
inline helib::zzX backward(const DoubleCRT& poly, long prime) {
  helib::zzX coeffs;
  poly.getOneRow(coeffs, prime, true);
  coeffs.SetLength(poly.getContext().getPhiM(), 0);
  return coeffs;
}

// The points at which a row holds values.
inline NTL::vec_long points_of(const helib::Cmodulus& prime) {
  NTL::vec_long points;
  forward(prime, points, [](long j) { return j == 1; });
  return points;
}

// The entry of a row that X -> X^a brings to entry j.
inline long moved(long j, word a, long n) { return (j * a + a / 2) & (n - 1); }

// Σ x·y over rows, with one reduction for many products.
class RowSum {
 public:
  static constexpr long tile = 512;

  void clear() { terms.clear(); }
  void push(const word* x, const word* y) { terms.push_back({x, y}); }

  void add_to(word* out, long length, const Modulus mod) const {
    constexpr size_t batch = 128;  // that many products of 120 bits fit
    wide sum[tile];
    for (long at = 0; at < length; at += tile) {
      const long width = std::min(tile, length - at);
      for (size_t k = 0; k < terms.size();) {
        const size_t end = std::min(k + batch, terms.size());
        std::copy_n(out + at, width, sum);
        for (; k + 4 <= end; k += 4) gather<4>(sum, k, at, width);
        for (; k < end; k++) gather<1>(sum, k, at, width);
        for (long j = 0; j < width; j++) out[at + j] = mod.reduce(sum[j]);
      }
    }
  }

 private:
  struct Term {
    const word *x, *y;
  };

  template <int count>
  void gather(wide* sum, size_t first, long at, long width) const {
    Term t[count];
    std::copy_n(&terms[first], count, t);
    for (long j = 0; j < width; j++) {
      wide s = sum[j];
#pragma GCC unroll 4
      for (int k = 0; k < count; k++) s += wide(t[k].x[at + j]) * t[k].y[at + j];
      sum[j] = s;
    }
  }

  std::vector<Term> terms;
};

inline bool is_prime(word q) { return q < word(NTL_SP_BOUND) && NTL::ProbPrime(long(q), 40); }

}  // namespace gopdq

// Hybrid key switching and division by primes, row by row. HElib's own go
// through big integers, and its keys span the whole chain.
#pragma once

#include <helib/keys.h>

#include "ring.hpp"

namespace gopdq {

// The centred representative of x/divisor modulo the product F of some primes,
// ready to be reduced modulo others: Σ y_k·F/q_k - v·F, where v = round(Σ y_k/q_k).
// A rounding error in v picks another representative of about the same size.
class Lift {
 public:
  Lift(const Ring& r, const DoubleCRT& x, const IndexSet& primes, word divisor)
      : ring(r), from(primes), v(r.n) {
    std::vector<double> sum(ring.n, 0.5);
    for (long k : from) {
      const Modulus mod = ring.mod[k];
      const Factor f = mod.factor(mod.inverse(mod.mul(ring.product(from, k, k), divisor)));
      const double scale = 1.0 / mod.q;
      word* c = y.emplace_back(backward(x, k)).data();
      for (long j = 0, n = ring.n; j < n; j++) {
        c[j] = mod.mul(c[j], f);
        sum[j] += long(c[j]) * scale;
      }
    }
    std::copy(sum.begin(), sum.end(), v.begin());
  }

  // Writes the transform of multiplier times the representative, modulo prime i.
  void reduce(long i, word multiplier, NTL::vec_long& out) const {
    const Modulus mod = ring.mod[i];
    const word whole = mod.sub(0, mod.mul(ring.product(from, i), multiplier));
    std::vector<word> weight;
    for (long k : from) weight.push_back(mod.mul(ring.product(from, i, k), multiplier));
    const uint8_t* over = v.data();
    if (y.size() == 1) {
      const Factor f = mod.factor(weight[0]);
      return forward(ring.context->ithModulus(i), out, [=, c = y[0].data()](long j) {
        return mod.add(mod.mul(c[j], f), whole * over[j]);
      });
    }
    forward(ring.context->ithModulus(i), out, [&, mod, count = y.size()](long j) {
      wide sum = wide(whole) * over[j];
      for (size_t k = 0; k < count; k++) sum += wide(y[k][j]) * weight[k];
      return mod.reduce(sum);
    });
  }

 private:
  const Ring& ring;
  const IndexSet from;
  std::vector<std::vector<word>> y;
  std::vector<uint8_t> v;
};

// Adds (x - δ)/F to out, where F is the product of the dropped primes, and δ is
// the least multiple of T that makes the division exact.
inline void add_quotient(const Ring& ring, DoubleCRT& out, const DoubleCRT& x, const IndexSet& dropped) {
  const Lift lift(ring, x, dropped, ring.t);
  NTL::vec_long delta;
  for (long i : out.getIndexSet()) {
    lift.reduce(i, ring.t, delta);
    const Modulus mod = ring.mod[i];
    const Factor f = mod.factor(mod.inverse(ring.product(dropped, i)));
    const word* in = row(x, i);
    const long* d = delta.elts();
    word* sum = row(out, i);
    for (long j = 0, n = ring.n; j < n; j++) sum[j] = mod.add(sum[j], mod.mul(in[j] + mod.q - d[j], f));
  }
}

// Part d is (b, a) with b + a·to = T·e + P·from modulo the primes of digit d,
// and T·e modulo all others. A public key is a single part with no P·from.
struct Key : InRing {
  const gopdq_key_spec spec;
  const long width;  // primes in a digit
  const IndexSet special, primes;
  std::vector<Halves> parts;

  Key(const Ref<Ring>& r, gopdq_key_spec s, long digit_width)
      : InRing(r, s.level), spec(s), width(digit_width), special(r->special(s.special)),
        primes(r->chain(s.level) | special) {
    require(s.kind >= GOPDQ_RELIN && s.kind <= GOPDQ_PUBLIC && (s.kind == GOPDQ_PUBLIC) == (s.special == 0) &&
                (s.kind != GOPDQ_GALOIS || (s.galois % 2 == 1 && s.galois < word(2 * r->n))),
            "no such key exists in the ring");
    parts.reserve(digits(level));
  }

  long digits(long at) const { return spec.kind == GOPDQ_PUBLIC ? 1 : at / width + 1; }
  IndexSet digit(long d, long at) const { return IndexSet(d * width, std::min(at, (d + 1) * width - 1)); }
  size_t words() const { return digits(level) * primes.card() * ring->n; }

  // Fills in the first half of every part, from its uniform second half.
  void generate(const DoubleCRT& from, const DoubleCRT& to) {
    reseed();
    for (size_t d = 0; d < parts.size(); d++) {
      helib::RLWE1(parts[d][0], parts[d][1], to, ring->t);
      if (spec.kind == GOPDQ_PUBLIC) return;
      const IndexSet own = digit(d, level);
      for (long i : own) {
        const Modulus mod = ring->mod[i];
        const Factor p = mod.factor(ring->product(special, i));
        const word* s = row(from, i);
        word* b = row(parts[d][0], i);
        for (long j = 0; j < ring->n; j++) b[j] = mod.add(b[j], mod.mul(s[j], p));
      }
    }
  }

  // Cuts x into centred digits, each extended to the special primes.
  std::vector<DoubleCRT> decompose(const DoubleCRT& x, long at) const {
    const IndexSet all = ring->chain(at) | special;
    std::vector<DoubleCRT> out;
    out.reserve(digits(at));
    for (long d = 0; d < digits(at); d++) {
      const IndexSet own = digit(d, at);
      const Lift lift(*ring, x, own, 1);
      DoubleCRT& extended = out.emplace_back(*ring->context, all);
      for (long i : all)
        if (own.contains(i))
          std::copy_n(row(x, i), ring->n, row(extended, i));
        else
          lift.reduce(i, 1, cells(extended, i));
    }
    return out;
  }

  // Adds to out an encryption under "to" of the decomposed polynomial times "from".
  void add_switched(Halves& out, const std::vector<DoubleCRT>& decomposed) const {
    const IndexSet& all = decomposed[0].getIndexSet();
    RowSum terms;
    for (int half : {0, 1}) {
      DoubleCRT sum = ring->zero(all);
      for (long i : all) {
        terms.clear();
        for (size_t d = 0; d < decomposed.size(); d++) terms.push(row(decomposed[d], i), row(parts[d][half], i));
        terms.add_to(row(sum, i), ring->n, ring->mod[i]);
      }
      add_quotient(*ring, out[half], sum, special);
    }
  }
};

inline Ref<Key> find_key(gopdq_handle handle, gopdq_key_kind kind, long level) {
  auto key = find<Key>(handle);
  require(key->spec.kind == kind && level <= key->level, "the key does not serve this operation",
          GOPDQ_MISSING_KEY);
  return key;
}

// Writes x as Σ_j X^j·x_j(X^k), and stores x_j in *out[j]. The primes of x are,
// in order, those of the results, which are of a k times smaller degree.
inline void split(const DoubleCRT& x, const std::vector<DoubleCRT*>& out) {
  const helib::Context& small = out[0]->getContext();
  const long k = x.getContext().getPhiM() / small.getPhiM();
  for (long i : x.getIndexSet()) {
    const std::vector<word> coeffs = backward(x, i);
    const long to = out[0]->getIndexSet().first() + i;
    for (size_t j = 0; j < out.size(); j++)
      forward(small.ithModulus(to), cells(*out[j], to), [&](long c) { return coeffs[c * k + j]; });
  }
}

}  // namespace gopdq

// Hybrid key switching in a Ring. HElib's own keys span the whole chain, and
// these live on a prefix of it.
#pragma once

#include <helib/keys.h>

#include "ring.hpp"

namespace gopdq {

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
      // addPrimesAndScale adds rows of zeros, and multiplies the old rows by the
      // new primes. Dividing first by those that are not special leaves P.
      DoubleCRT term = from;
      term.removePrimes(from.getIndexSet() / own);
      term /= ring->he->productOfPrimes(ring->chain(level) / own);
      term.addPrimesAndScale(primes / own);
      parts[d][0] += term;
    }
  }

  // Cuts x into centred digits, each extended to the special primes.
  std::vector<DoubleCRT> decompose(const DoubleCRT& x, long at) const {
    std::vector<DoubleCRT> out;
    out.reserve(digits(at));
    for (long d = 0; d < digits(at); d++)
      extend(*ring, out.emplace_back(*ring->he, ring->chain(at) | special), x, digit(d, at));
    return out;
  }

  // Adds to out an encryption under "to" of the decomposed polynomial times "from".
  void add_switched(Halves& out, const std::vector<DoubleCRT>& decomposed) const {
    for (int half : {0, 1})
      add_key_product(*ring, out[half], decomposed, special, [&](size_t d) -> auto& { return parts[d][half]; });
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
    const helib::zzX coeffs = backward(x, i);
    const long to = out[0]->getIndexSet().first() + i;
    for (size_t j = 0; j < out.size(); j++)
      forward(small.ithModulus(to), cells(*out[j], to), [&](long c) { return coeffs[c * k + j]; });
  }
}

}  // namespace gopdq

// What the holder of a secret does in a Ring. Samples come from HElib.
#pragma once

#include <helib/sample.h>

#include <cmath>

#include "ring_keyswitch.hpp"

namespace gopdq {

inline helib::zzX sample_ternary(long n) {
  helib::zzX s;
  helib::sampleSmall(s, n, 2.0 / 3);
  return s;
}

// Returns s(X^k) for a ternary s of count coefficients, where k·count is the ring's degree.
template <class Coeff>
DoubleCRT spread_secret(const Ring& ring, const Coeff* s, size_t count, const IndexSet& primes) {
  require(s && count > 0 && ring.n % count == 0, "a secret has the wrong number of coefficients");
  require(std::all_of(s, s + count, [](Coeff c) { return c >= -1 && c <= 1; }), "a secret is not ternary");
  helib::zzX poly(NTL::INIT_SIZE, ring.n, 0);
  for (size_t j = 0; j < count; j++) poly[j * (ring.n / count)] = s[j];
  return DoubleCRT(poly, *ring.he, primes);
}

inline long level_of_words(const Ring& ring, const void* a, const void* b, size_t words) {
  require(a && b && words % ring.n == 0, "a polynomial has the wrong number of coefficients");
  return long(words / ring.n) - 1;
}

}  // namespace gopdq

gopdq_result gopdq_ring_sample(gopdq_handle ring, int8_t* out, size_t n) {
  using namespace gopdq;
  return guard([&] {
    find<Ring>(ring)->require_degree(out, n);
    reseed();
    std::copy_n(sample_ternary(n).elts(), n, out);
  });
}

gopdq_result gopdq_ring_secret(gopdq_handle ring, const int8_t* coeffs, size_t n) {
  using namespace gopdq;
  return guard([&] {
    auto r = find<Ring>(ring);
    r->require_degree(coeffs, n);
    return publish(std::make_shared<RingSecret>(
        r, r->levels - 1, [&] { return spread_secret(*r, coeffs, n, r->he->allPrimes()); }));
  });
}

gopdq_result gopdq_ring_encrypt(gopdq_handle secret, const uint64_t* coeffs, size_t n,
                                const uint64_t* a, uint64_t* b, size_t words) {
  using namespace gopdq;
  return guard([&] {
    auto s = find<RingSecret>(secret);
    const Ring& ring = *s->ring;
    const IndexSet primes = ring.chain(level_of_words(ring, a, b, words));
    DoubleCRT c0 = ring.zero(primes);
    reseed();
    helib::RLWE1(c0, ring.read(a, primes), s->poly, ring.t);
    c0 += ring.message(coeffs, n, primes);
    ring.write(b, c0);
  });
}

gopdq_result gopdq_ring_decrypt(gopdq_handle secret, gopdq_handle ct, uint64_t* coeffs, size_t n,
                                double* noise) {
  using namespace gopdq;
  return guard([&] {
    auto s = find<RingSecret>(secret);
    auto x = operand<Pair>(ct, s->ring);
    s->ring->require_degree(coeffs, n);
    require_array(noise, 1);
    DoubleCRT phase = x->c[1];
    phase.Mul(s->poly, false);
    phase += x->c[0];
    NTL::ZZX poly;
    phase.toPoly(poly);
    NTL::ZZ squares;
    for (size_t j = 0; j < n; j++) {
      const NTL::ZZ& c = coeff(poly, j);
      coeffs[j] = rem(c, long(s->ring->t));
      MulAddTo(squares, c, c);
    }
    *noise = IsZero(squares) ? -INFINITY : (NTL::log(squares) - std::log(n)) / (2 * M_LN2);
  });
}

gopdq_result gopdq_ring_multiply(gopdq_handle secret, const uint64_t* c1, uint64_t* out, size_t n) {
  using namespace gopdq;
  return guard([&] {
    auto s = find<RingSecret>(secret);
    const Ring& ring = *s->ring;
    ring.require_degree(c1, n);
    require_array(out, n);
    require(*std::max_element(c1, c1 + n) < ring.mod[0].q, "a residue is out of range");
    DoubleCRT x = ring.zero(ring.chain(0));
    forward(ring.he->ithModulus(0), cells(x, 0), [&](long j) { return c1[j]; });
    x.Mul(s->poly, false);
    std::copy_n(backward(x, 0).elts(), n, out);
  });
}

gopdq_result gopdq_ring_make_key(gopdq_handle secret, gopdq_key_spec spec, const int8_t* target,
                                 size_t target_n, const uint64_t* a, uint64_t* b, size_t words) {
  using namespace gopdq;
  return guard([&] {
    auto s = find<RingSecret>(secret);
    const Ring& ring = *s->ring;
    Key key(s->ring, spec, spec.special);
    require(a && b && words == key.words(), "a key has the wrong size");
    for (long d = 0; d < key.digits(key.level); d++)
      key.parts.push_back({ring.zero(key.primes), ring.read(a, key.primes)});
    DoubleCRT own = ring.zero(key.primes);
    own.Add(s->poly, false);
    if (spec.kind == GOPDQ_RELIN) {
      own.Mul(s->poly, false);
      key.generate(own, s->poly);
    } else if (spec.kind == GOPDQ_SWITCH) {
      key.generate(own, spread_secret(ring, target, target_n, key.primes));
    } else {
      // A rotation switches first and permutes last, so that its digits stay in place.
      if (spec.kind == GOPDQ_GALOIS) own.automorph(NTL::InvMod(long(spec.galois), 2 * ring.n));
      key.generate(s->poly, own);
    }
    for (const Halves& part : key.parts) ring.write(b, part[0]);
  });
}

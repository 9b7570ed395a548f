// Ring switching between two contexts, which HElib lacks. A ciphertext moves to
// the small context's modulus, then to the key s'(X^k), and is then cut into
// m(X) = Σ_j X^j·m_j(X^k). Its slots are sums of the pieces' slots times roots of unity.
#pragma once

#include <helib/sample.h>

#include "bgv_compute.hpp"
#include "ring_client.hpp"

namespace gopdq {

// The ring of big's degree on small's primes. The key lives here and nowhere
// else, so it is as secure as small's own keys.
inline Ref<Ring> meeting_ring(const Context& big, const Context& small) {
  require(big.t == small.t && big.n > small.n && big.n <= 16 * small.n,
          "a ring switch needs the same P, and an M that is 2 to 16 times smaller");
  std::vector<word> primes;
  for (long i : small.he->fullPrimes()) primes.push_back(small.he->ithPrime(i));
  return shared_ring(big.n, big.t, primes, small.he->getCtxtPrimes().card());
}

struct RingSwitch : Object {
  const Ref<PublicKey> from, to;
  const Ref<Ring> ring;
  const long ratio;
  Key key;
  // X -> X^align makes the roots of unity of the two slot layouts agree.
  long align;
  // Result h is Σ_j m_j·twiddles[h·ratio + j].
  std::vector<Ref<Plaintext>> twiddles;

  RingSwitch(Ref<PublicKey> big_key, Ref<PublicKey> small_key)
      : from(std::move(big_key)), to(std::move(small_key)), ring(meeting_ring(*from->context, *to->context)),
        ratio(ring->n / to->context->n), key(ring, {GOPDQ_SWITCH, 0, ring->levels - 1, ring->specials}, 1) {
    const Context &big = *from->context, &small = *to->context;
    const long p = big.t, columns = small.n / 2;
    long b = 1;
    while (word(NTL::PowerMod(big.point(0), b * ratio, p)) != small.point(0)) b += 2;
    align = NTL::InvMod(b, 2 * big.n);
    for (long h = 0; h < ratio; h++) {
      std::vector<uint64_t> base(small.n), power(small.n, 1);
      for (long i = 0; i < small.n; i++)
        base[i] = NTL::PowerMod(big.point(i / columns * (big.n / 2) + h * columns + i % columns), b, p);
      for (long j = 0; j < ratio; j++) {
        twiddles.push_back(std::make_shared<Plaintext>(to->context, power.data(), power.size()));
        for (long i = 0; i < small.n; i++) power[i] = power[i] * base[i] % p;
      }
    }
  }

  // Returns the aligned part times Q'/Q, rounded so that its message stays.
  DoubleCRT rescaled(DoubleCRT part) const {
    const IndexSet primes = ring->chain(key.level);
    const NTL::ZZ old_q = part.getContext().productOfPrimes(part.getIndexSet());
    const NTL::ZZ new_q = ring->he->productOfPrimes(primes), p(long(ring->t));
    const NTL::ZZ scale = new_q * NTL::InvMod(p, old_q) % old_q, half = old_q / 2;
    part.automorph(align);
    NTL::ZZX poly;
    part.toPoly(poly);
    for (NTL::ZZ& c : poly.rep) c = (c * new_q - p * ((c * scale + half) % old_q - half)) / old_q;
    poly.normalize();
    return DoubleCRT(poly, *ring->he, primes);
  }

  // Bounds, in HElib's canonical norm, the noise of ct under the new key, and so of each piece.
  NTL::xdouble noise_after(const helib::Ctxt& ct) const {
    const helib::Context& he = *ring->he;
    const IndexSet primes = ring->chain(key.level);
    const double error = ring->t * 3.2 * helib::sampleGaussianBoundedEffectiveBound(he);
    NTL::xdouble digits(0);
    for (long i : primes) digits += he.noiseBoundForUniform(he.ithPrime(i) / 2.0, ring->n);
    return ct.getNoiseBound() * NTL::xexp(he.logOfProduct(primes) - ct.logOfPrimeSet()) +
           ct.modSwitchAddedNoiseBound() + digits * error / NTL::xexp(he.logOfProduct(key.special)) +
           he.noiseBoundForUniform(ring->t / 2.0, ring->n) * (1 + to->he.getSKeyBound());
  }

  std::vector<Ref<Ciphertext>> pieces(const helib::Ctxt& ct) const {
    Halves c{rescaled(member::parts(ct)[0]), ring->zero(ring->chain(key.level))};
    key.add_switched(c, key.decompose(rescaled(member::parts(ct)[1]), key.level));
    std::vector<Ref<Ciphertext>> out;
    std::vector<DoubleCRT*> halves[2];
    for (long j = 0; j < ratio; j++) {
      Ciphertext& piece = *out.emplace_back(std::make_shared<Ciphertext>(to));
      reset(piece.he, piece.context().getCtxtPrimes(), member::factor(ct), noise_after(ct));
      for (int half : {0, 1}) halves[half].push_back(&piece.part(half));
    }
    for (int half : {0, 1}) split(c[half], halves[half]);
    return out;
  }
};

}  // namespace gopdq

gopdq_result gopdq_switch_new(gopdq_handle secret, gopdq_handle small_secret) {
  using namespace gopdq;
  return guard([&] {
    auto big = find<SecretKey>(secret), small = find<SecretKey>(small_secret);
    auto s = std::make_shared<RingSwitch>(big->shared, small->shared);
    Key& key = s->key;
    auto spread = [&](const SecretKey& k) {
      return spread_secret(*s->ring, k.coeffs.elts(), k.context->n, key.primes);
    };
    reseed();
    for (long d = 0; d < key.digits(key.level); d++) {
      key.parts.push_back({s->ring->zero(key.primes), s->ring->zero(key.primes)});
      key.parts[d][1].randomize();
    }
    DoubleCRT aligned = spread(*big);
    aligned.automorph(s->align);
    key.generate(aligned, spread(*small));
    return publish(s);
  });
}

gopdq_result gopdq_switch_bits(gopdq_handle ring_switch) {
  using namespace gopdq;
  return guard([&] {
    auto s = find<RingSwitch>(ring_switch);
    return NumBits(s->ring->he->productOfPrimes(s->key.parts[0][0].getIndexSet()));
  });
}

gopdq_result gopdq_switch_apply(gopdq_handle ring_switch, gopdq_handle ct, gopdq_handle* out,
                                size_t count) {
  using namespace gopdq;
  return guard([&] {
    auto s = find<RingSwitch>(ring_switch);
    auto x = find<Ciphertext>(ct);
    same_key(s->from, x->key);
    require(count == size_t(s->ratio), "the room for the results has the wrong size");
    const auto pieces = s->pieces(x->he);
    std::vector<Ref<Ciphertext>> results;
    for (size_t h = 0; h < count; h++) {
      Products products;
      for (size_t j = 0; j < count; j++) products.emplace_back(pieces[j], s->twiddles[h * count + j]);
      results.push_back(sound(dot_alike(products)));
    }
    publish_all(results, out);
  });
}

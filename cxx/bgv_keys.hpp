// Key generation, encryption and decryption.
#pragma once

#include <helib/sample.h>

#include <cmath>

#include "bgv.hpp"
#include "ring_client.hpp"

namespace gopdq {

// Draws a uniform ternary secret, as the table of secure parameters assumes.
// HElib's own secrets have half their coefficients zero.
//
// Returns a bound on the canonical norm, on which HElib's noise bounds rest. A
// secret's value at a complex root of unity has variance 2n/3, and exceeds the
// bound with probability 1/n. There are n/2 such values but for conjugates, so
// 3 draws in 5 pass, and refusing the others costs less than a bit of entropy.
inline double draw_secret(const Context& context, helib::zzX& secret) {
  const double bound = std::sqrt(2.0 / 3 * context.n * std::log(context.n));
  do secret = sample_ternary(context.n);
  while (helib::embeddingLargestCoeff(secret, context.he->getZMStar()) > bound);
  return bound;
}

// PubKey::Encrypt, but with a uniform u, which is as much a secret as the key's:
// the key's encryption of zero times u, plus t·(e0, e1), plus the message.
inline Ref<Ciphertext> encrypt(const Ref<PublicKey>& key, const helib::zzX& message) {
  const Context& context = *key->context;
  const helib::Context& he = *context.he;
  const helib::Ctxt& zero = member::zero(key->he);
  const IndexSet& primes = he.getCtxtPrimes();
  helib::zzX u, scaled;
  // The bound is public, so no term may depend on the message or on the draws.
  const NTL::xdouble error = he.getStdev() * helib::sampleGaussianBoundedEffectiveBound(he) * double(context.t);
  const NTL::xdouble noise = zero.getNoiseBound() * draw_secret(context, u) + error * (1 + key->he.getSKeyBound()) +
                             he.noiseBoundForMod(context.t, context.n);
  auto ct = std::make_shared<Ciphertext>(key);
  reset(ct->he, primes, 1, noise);
  const DoubleCRT u_rows(u, he, primes);
  for (int half : {0, 1}) {
    DoubleCRT masked = member::parts(zero)[half];
    masked *= u_rows;
    ct->part(half).sampleGaussianBounded();
    ct->part(half) *= long(context.t);
    ct->part(half) += masked;
  }
  // HElib's decryption divides by the product of the primes.
  helib::balanced_MulMod(scaled, message, rem(he.productOfPrimes(primes), long(context.t)), context.t);
  ct->part(0) += DoubleCRT(scaled, he, primes);
  return ct;
}

}  // namespace gopdq

gopdq_result gopdq_secret_new(gopdq_handle context, const gopdq_rotation* rotations, size_t count,
                              int multiply) {
  using namespace gopdq;
  return guard([&] {
    auto c = find<Context>(context);
    require_array(rotations, count);
    auto secret = std::make_shared<SecretKey>(c);
    reseed();
    const double bound = draw_secret(*c, secret->coeffs);
    secret->he.ImportSecKey(secret->rows(), bound, c->t, multiply ? 2 : 1);
    for (size_t k = 0; k < count; k++) secret->he.GenKeySWmatrix(1, c->automorphism(rotations[k]));
    secret->he.setKeySwitchMap();
    secret->shared = std::make_shared<PublicKey>(c, secret->he);
    return publish(secret);
  });
}

gopdq_result gopdq_secret_public(gopdq_handle secret) {
  using namespace gopdq;
  return guard([&] { return publish(find<SecretKey>(secret)->shared); });
}

gopdq_result gopdq_encrypt(gopdq_handle public_key, const uint64_t* slots, size_t count) {
  using namespace gopdq;
  return guard([&] {
    auto key = find<PublicKey>(public_key);
    reseed();
    return publish(sound(encrypt(key, key->context->encode(slots, count))));
  });
}

gopdq_result gopdq_decrypt(gopdq_handle secret, gopdq_handle ct, uint64_t* slots, size_t count,
                           double* budget) {
  using namespace gopdq;
  return guard([&] {
    auto s = find<SecretKey>(secret);
    auto x = find<Ciphertext>(ct);
    same_context(s->context, x->key->context);
    require(slots && budget && count == size_t(s->context->n), "the room for the slots has the wrong size");
    NTL::ZZX message, phase;
    s->he.Decrypt(message, x->he, phase);
    const NTL::ZZ noise = helib::largestCoeff(phase) + 1;
    require(NTL::to_xdouble(noise) <= x->he.getNoiseBound() + 1,
            "the ciphertext does not decrypt: it is under another key, or was altered", GOPDQ_NOISE);
    *budget = (x->he.logOfPrimeSet() - NTL::log(noise)) / M_LN2 - 1;
    s->context->decode(message, slots);
  });
}

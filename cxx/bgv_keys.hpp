// Key generation, encryption and decryption, all by HElib.
#pragma once

#include <helib/sample.h>

#include "bgv.hpp"

gopdq_result gopdq_secret_new(gopdq_handle context, const gopdq_rotation* rotations, size_t count,
                              int multiply) {
  using namespace gopdq;
  return guard([&] {
    auto c = find<Context>(context);
    require_array(rotations, count);
    auto secret = std::make_shared<SecretKey>(c);
    reseed();
    const double bound = helib::sampleSmallBounded(secret->coeffs, *c->he);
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
    auto ct = std::make_shared<Ciphertext>(key);
    reseed();
    key->he.Encrypt(ct->he, key->context->encode(slots, count), key->context->t);
    return publish(sound(ct));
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

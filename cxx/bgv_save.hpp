// Serialisation. The native format is HElib's writeTo. The packed format has the
// same fields in the same order, without the markers and what the context
// implies, and gives each residue only the bits of its prime.
#pragma once

#include "bgv_switch.hpp"

namespace gopdq {

constexpr long seed_bytes = 32;

struct Buffer : Object {
  std::string bytes;
};

inline void pack(Packer& out, const helib::Ctxt& ct) {
  out.integer(member::factor(ct));
  out.bound(ct.getNoiseBound());
  out.indices(ct.getPrimeSet());
  for (const DoubleCRT& part : member::parts(ct)) out.poly(part);
}

inline void pack(Packer& out, const helib::PubKey& key) {
  pack(out, member::zero(key));
  out.real(key.getSKeyBound());
  out.integer(key.keySWlist().size());
  for (const helib::KeySwitch& matrix : key.keySWlist()) {
    out.integer(matrix.fromKey.getPowerOfS());
    out.integer(matrix.fromKey.getPowerOfX());
    for (const DoubleCRT& b : matrix.b) out.poly(b);
    unsigned char seed[seed_bytes];
    NTL::BytesFromZZ(seed, matrix.prgSeed, seed_bytes);
    out.bytes.append(seed, seed + seed_bytes);
    out.bound(matrix.noiseBound);
  }
}

inline std::string save_packed(const Object* object) {
  Packer out;
  if (auto ct = dynamic_cast<const Ciphertext*>(object)) {
    pack(out, ct->he);
  } else if (auto key = dynamic_cast<const PublicKey*>(object)) {
    pack(out, key->he);
  } else if (auto secret = dynamic_cast<const SecretKey*>(object)) {
    pack(out, secret->he);
    out.poly(secret->rows());
  } else if (auto s = dynamic_cast<const RingSwitch*>(object)) {
    for (const Halves& part : s->key.parts)
      for (const DoubleCRT& half : part) out.poly(half);
  } else {
    throw Failure(GOPDQ_INVALID, "the object has no packed form");
  }
  return std::move(out.bytes);
}

inline std::string save_native(const Object* object) {
  if (auto ct = dynamic_cast<const Ciphertext*>(object)) return native_bytes(ct->he);
  if (auto key = dynamic_cast<const PublicKey*>(object)) return native_bytes(key->he);
  if (auto secret = dynamic_cast<const SecretKey*>(object)) return native_bytes(secret->he);
  if (auto context = dynamic_cast<const Context*>(object)) return native_bytes(*context->he);
  throw Failure(GOPDQ_INVALID, "the object has no native form");
}

}  // namespace gopdq

gopdq_result gopdq_save(gopdq_handle object, gopdq_format format) {
  using namespace gopdq;
  return guard([&] {
    auto buffer = std::make_shared<Buffer>();
    buffer->bytes = (format == GOPDQ_NATIVE ? save_native : save_packed)(find<Object>(object).get());
    return publish(buffer);
  });
}

gopdq_result gopdq_buffer_read(gopdq_handle buffer, uint8_t* out, size_t size) {
  using namespace gopdq;
  return guard([&] {
    auto b = find<Buffer>(buffer);
    require_array(out, size);
    std::copy_n(b->bytes.data(), std::min(size, b->bytes.size()), out);
    return b->bytes.size();
  });
}

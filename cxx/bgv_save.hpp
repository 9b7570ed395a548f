// Serialisation. The native format is HElib's writeTo. The packed format has the
// same fields in the same order, without the markers and what the context
// implies, and gives each residue only the bits of its prime.
#pragma once

#include <cstring>
#include <sstream>

#include "bgv_switch.hpp"

namespace gopdq {

constexpr long seed_bytes = 32;

struct Buffer : Object {
  std::string bytes;
};

template <class T>
std::string native_bytes(const T& value) {
  std::ostringstream out;
  value.writeTo(out);
  return out.str();
}

class Packer {
 public:
  std::string bytes;

  void integer(uint64_t x) {
    for (int shift = 0; shift < 64; shift += 8) bytes.push_back(char(x >> shift));
  }

  void real(double x) {
    uint64_t raw;
    std::memcpy(&raw, &x, sizeof raw);
    integer(raw);
  }

  void bound(NTL::xdouble x) {
    real(x.mantissa());
    integer(x.exponent());
  }

  // A row ends on a byte, since 8 divides the degree.
  void poly(const DoubleCRT& x) {
    for (long i : x.getIndexSet()) {
      const long width = NTL::NumBits(x.getContext().ithPrime(i));
      wide pending = 0;
      long filled = 0;
      for (long residue : x.getMap()[i]) {
        pending |= wide(residue) << filled;
        for (filled += width; filled >= 8; filled -= 8, pending >>= 8) bytes.push_back(char(pending));
      }
    }
  }

  void ciphertext(const helib::Ctxt& ct) {
    integer(member::factor(ct));
    bound(ct.getNoiseBound());
    integer(ct.getPrimeSet().card());
    for (long i : ct.getPrimeSet()) integer(i);
    for (const DoubleCRT& part : member::parts(ct)) poly(part);
  }

  void public_key(const helib::PubKey& key) {
    ciphertext(member::zero(key));
    real(key.getSKeyBound());
    integer(key.keySWlist().size());
    for (const helib::KeySwitch& matrix : key.keySWlist()) {
      integer(matrix.fromKey.getPowerOfS());
      integer(matrix.fromKey.getPowerOfX());
      for (const DoubleCRT& b : matrix.b) poly(b);
      unsigned char seed[seed_bytes];
      NTL::BytesFromZZ(seed, matrix.prgSeed, seed_bytes);
      bytes.append(seed, seed + seed_bytes);
      bound(matrix.noiseBound);
    }
  }
};

inline std::string save_packed(const Object* object) {
  Packer out;
  if (auto ct = dynamic_cast<const Ciphertext*>(object)) {
    out.ciphertext(ct->he);
  } else if (auto key = dynamic_cast<const PublicKey*>(object)) {
    out.public_key(key->he);
  } else if (auto secret = dynamic_cast<const SecretKey*>(object)) {
    out.public_key(secret->he);
    out.poly(member::secrets(secret->he)[0]);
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

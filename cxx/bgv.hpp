// A BGV helib::Context with the shim's own slot encoder, and its values.
#pragma once

#include <helib/norms.h>

#include <map>

#include "basis.hpp"
#include "members.hpp"
#include "packer.hpp"

namespace gopdq {

// HElib's slot tables take time and memory that grow with n², and no operation
// on a Ctxt reads them. So the context is built for m = 8, where they cost nothing,
// and receives the true algebra of (m, p) before it chooses its primes. Its chain,
// its noise estimates and its serialisation are those of a stock context. Its
// EncryptedArray is meaningless: slots are one transform modulo p.
struct Context : Object, Basis {
  std::unique_ptr<const helib::Cmodulus> plain;
  NTL::vec_long points;
  // Slot (row r, column c) is HElib's slot 2c+r for the generators 3 and -1: the
  // value at z^(±1/3^c), where z is the greatest primitive m-th root of unity.
  std::vector<long> entry;

  Context(long m, word p, long bits, long c) : Basis(m / 2, p), entry(n) {
    he.reset(helib::ContextBuilder<helib::BGV>().m(8).p(p).r(1).buildModChain(false).buildPtr());
    retag(const_cast<helib::PAlgebra&>(he->getZMStar()), m, p);
    he->buildModChain(bits, c);
    require(!he->inChain(p), "the plaintext prime is one of the chain's primes");
    for (long i : he->allPrimes()) mod.emplace_back(he->ithPrime(i));

    plain = std::make_unique<helib::Cmodulus>(he->getZMStar(), p, 0);
    points = points_of(*plain);
    const word third = NTL::InvMod(3, m);
    long at = std::max_element(points.begin(), points.end()) - points.begin();
    for (long column = 0; column < n / 2; column++, at = moved(at, third, n)) {
      entry[column] = at;
      entry[n / 2 + column] = n - 1 - at;
    }
  }

  // PAlgebra has no assignment. Its constructor accepts every checked m and p.
  static void retag(helib::PAlgebra& algebra, long m, long p) {
    algebra.~PAlgebra();
    new (&algebra) helib::PAlgebra(m, p, {3, m - 1}, {m / 4, 2});
  }

  word point(long slot) const { return points[entry[slot]]; }

  helib::zzX encode(const uint64_t* slots, size_t count) const {
    require_array(slots, count);
    require(count <= size_t(n), "the vector is longer than the number of slots");
    helib::zzX poly;
    poly.SetLength(n, 0);
    for (size_t i = 0; i < count; i++) {
      require(slots[i] < t, "a value reaches the plaintext prime");
      poly[entry[i]] = slots[i];
    }
    NTL::zz_pX& coeffs = helib::Cmodulus::getScratch_zz_pX();
    plain->iFFT(coeffs, poly);
    for (long j = 0; j < n; j++) poly[j] = centred(rep(coeff(coeffs, j)), t);
    return poly;
  }

  void decode(const NTL::ZZX& poly, uint64_t* slots) const {
    NTL::vec_long values;
    plain->FFT(values, poly);
    for (long i = 0; i < n; i++) slots[i] = values[entry[i]];
  }

  long automorphism(gopdq_rotation r) const {
    const long k = NTL::PowerMod(3, -(r.columns % (n / 2)), 2 * n);
    return r.swap_rows ? 2 * n - k : k;
  }
};

struct Plaintext : Object {
  const Ref<Context> context;
  const helib::zzX poly;
  const DoubleCRT rows;
  // Never 0: HElib divides by noise bounds, and NTL aborts on a division by zero.
  const double size;

  Plaintext(const Ref<Context>& c, const uint64_t* slots, size_t count)
      : context(c), poly(c->encode(slots, count)), rows(poly, *c->he, c->he->getCtxtPrimes()),
        size(std::max(1.0, helib::embeddingLargestCoeff(poly, c->he->getZMStar()))) {}
};

struct PublicKey : Object {
  // HElib keeps a matrix's uniform half as a seed, and expands it at every use.
  struct Rotation {
    const helib::KeySwitch* matrix;
    std::vector<DoubleCRT> uniform;
  };

  const Ref<Context> context;
  const helib::PubKey he;
  std::map<long, Rotation> rotations;  // by automorphism

  PublicKey(Ref<Context> c, const helib::PubKey& key) : context(std::move(c)), he(key) {
    helib::RandomState restore;
    for (const helib::KeySwitch& matrix : he.keySWlist()) {
      if (matrix.fromKey.getPowerOfS() != 1) continue;
      Rotation& r = rotations[matrix.fromKey.getPowerOfX()] = {&matrix, matrix.b};
      NTL::SetSeed(matrix.prgSeed);
      for (DoubleCRT& a : r.uniform) a.randomize();
    }
  }
};

// Ciphertexts hold the public key, which is a copy, and so never the secret.
struct SecretKey : Object {
  const Ref<Context> context;
  helib::SecKey he;
  helib::zzX coeffs;  // of the secret, which a SecKey takes in but does not give back
  Ref<PublicKey> shared;
  explicit SecretKey(const Ref<Context>& c) : context(c), he(*c->he) {}
  DoubleCRT rows() const { return DoubleCRT(coeffs, *context->he, context->he->fullPrimes()); }
};

// Makes ct the pair (0, 0) on those primes. It will decrypt to its phase divided
// by factor, and by the primes. A Ctxt has no setters, so this writes the native
// form of one without parts, and lets HElib read it.
inline void reset(helib::Ctxt& ct, const IndexSet& primes, long factor, NTL::xdouble noise) {
  // Never destroyed, like the table of handles.
  static const auto& opening = *new std::string(native_bytes(helib::Ctxt(ct.getPubKey())), 0, native_opening);
  Packer out{opening};
  out.integer(ct.getContext().getP());
  out.integer(factor);
  for (NTL::xdouble x : {ct.getPtxtMag(), ct.getRatFactor(), noise}) out.bound(x);
  out.indices(primes);
  out.integer(0);
  std::istringstream in(out.bytes + "]CX|");
  ct.read(in);
  member::parts(ct).reserve(2);
  for (int half : {0, 1}) member::parts(ct).emplace_back(ct.getContext(), primes, helib::SKHandle(half));
}

// Behind a handle it has two parts, a prefix of the ciphertext primes, and a
// noise bound under which it decrypts.
struct Ciphertext : Object {
  const Ref<PublicKey> key;
  helib::Ctxt he;
  explicit Ciphertext(const Ref<PublicKey>& k) : key(k), he(k->he) {}
  Ciphertext(const Ciphertext& other) : Object(), key(other.key), he(other.he) {}
  const helib::Context& context() const { return he.getContext(); }
  long level() const { return he.getPrimeSet().card() - 1; }
  DoubleCRT& part(int half) { return member::parts(he)[half]; }
  const DoubleCRT& part(int half) const { return member::parts(he)[half]; }
};

inline const Ref<Ciphertext>& sound(const Ref<Ciphertext>& ct) {
  require(ct->he.isCorrect(), "the result might not decrypt\nhint: raise Params.Bits, or multiply less",
          GOPDQ_NOISE);
  return ct;
}

inline void same_context(const Ref<Context>& a, const Ref<Context>& b) {
  require(a == b, "the operands belong to two contexts", GOPDQ_MISMATCH);
}

inline void same_key(const Ref<PublicKey>& a, const Ref<PublicKey>& b) {
  same_context(a->context, b->context);
  require(a == b, "the operands belong to two keys", GOPDQ_MISMATCH);
}

}  // namespace gopdq

gopdq_result gopdq_context_new(int64_t m, uint64_t p, int64_t bits, int64_t c) {
  using namespace gopdq;
  return guard([&] {
    require(m >= 32 && m <= 1 << 17 && (m & (m - 1)) == 0, "M is not a power of two from 32 to 131072");
    require(p >> 32 == 0 && p % m == 1 && is_prime(p),
            "P is not a prime below 2^32 that is 1 modulo M\nhint: 65537 serves M up to 65536, and 786433 every M");
    require(bits >= 1 && bits <= 1700, "Bits is outside 1 to 1700");
    require(c >= 1 && c <= 32, "C is outside 1 to 32");
    return publish(std::make_shared<Context>(m, p, bits, c));
  });
}

gopdq_result gopdq_context_describe(gopdq_handle context, gopdq_context_facts* out) {
  using namespace gopdq;
  return guard([&] {
    auto c = find<Context>(context);
    require_array(out, 1);
    const helib::Context& he = *c->he;
    *out = {he.getCtxtPrimes().card(), he.bitSizeOfQ(), he.securityLevel(), 0};
    for (long i : he.fullPrimes())
      for (long x : {he.ithPrime(i), points_of(he.ithModulus(i))[0]})
        out->fingerprint = (out->fingerprint ^ x) * 0x9e3779b97f4a7c15;
  });
}

gopdq_result gopdq_encode(gopdq_handle owner, const uint64_t* slots, size_t count) {
  using namespace gopdq;
  return guard([&] {
    auto key = std::dynamic_pointer_cast<PublicKey>(find<Object>(owner));
    return publish(std::make_shared<Plaintext>(key ? key->context : find<Context>(owner), slots, count));
  });
}

// Reads both formats of bgv_save.hpp. HElib's readFrom trusts every size and
// index, and builds the slot tables for each key, so these bytes never reach it.
#pragma once

#include <cmath>
#include <string_view>

#include "bgv_save.hpp"

namespace gopdq {

class Reader {
 public:
  Reader(gopdq_format format, const uint8_t* data, size_t size)
      : native(format == GOPDQ_NATIVE), at(data), left(size) {
    require_array(data, size);
  }

  void finish() const { valid(left == 0, "bytes follow the end"); }

  void poly(DoubleCRT& out) {
    if (native) valid(indices(out.getContext()) == out.getIndexSet(), "a polynomial is on the wrong primes");
    const long n = out.getContext().getPhiM();
    for (long i : out.getIndexSet()) {
      fixed(n | 8L << 32);  // the row's length and its word size
      const word q = out.getContext().ithPrime(i);
      const long width = native ? 64 : NTL::NumBits(q);
      const uint8_t* in = take(n / 8 * width);
      word* residues = row(out, i);
      wide pending = 0;
      for (long j = 0, filled = 0; j < n; j++, filled -= width, pending >>= width) {
        for (; filled < width; filled += 8) pending |= wide(*in++) << filled;
        residues[j] = pending & ((wide(1) << width) - 1);
        valid(residues[j] < q, "a residue is out of range");
      }
    }
  }

  void ciphertext(helib::Ctxt& ct) {
    const helib::Context& context = ct.getContext();
    open(20, "|CX[");
    fixed(context.getP());
    const long factor = integer(1, context.getP() - 1);
    if (native) take(32);  // CKKS's magnitude and scale
    const NTL::xdouble noise = bound();
    const IndexSet primes = indices(context);
    const IndexSet chain = primes / context.getSpecialPrimes();
    valid(!helib::empty(chain) && chain == context.getCtxtPrimes(chain.card()) &&
              (primes == chain || primes.contains(context.getSpecialPrimes())),
          "the ciphertext is on unusual primes\nhint: call cleanUp before writeTo");
    fixed(2);
    reset(ct, primes, factor, noise);
    for (int half : {0, 1}) {
      poly(member::parts(ct)[half]);
      for (int field : {half, 1, 0}) fixed(field);
    }
    marker("]CX|");
    valid(ct.isCorrect(), "the ciphertext's noise bound exceeds its modulus");
  }

  void public_key(helib::PubKey& key) {
    const helib::Context& context = key.getContext();
    const long m = context.getM();
    open(10, "|PK[");
    if (native) same_parameters(context);
    helib::Ctxt& zero = member::zero(key);
    ciphertext(zero);
    valid(zero.getPrimeSet() == context.getCtxtPrimes(), "the encryption key is on the wrong primes");
    fixed(1);
    const double norm = member::bounds(key).emplace_back(real());
    valid(norm >= 1 && norm <= m, "the bound on the secret is out of range");
    for (long count = integer(0, m); count > 0; count--) member::matrices(key).push_back(matrix(context));
    key.setKeySwitchMap();
    if (!native) return;
    // What is left serves HElib's own choice among the matrices, and bootstrapping.
    for (long maps = integer(0, 1); maps > 0; maps--) take(8 * integer(0, m));
    take(8 * (integer(8L << 32, 8L << 32 | 64) & 127));
    fixed(-1);
    open(20, "|CX[");
    take(64);
    indices(context);
    fixed(0);
    marker("]CX|");
    marker("]PK|");
  }

  void secret_key(SecretKey& secret) {
    const Context& context = *secret.context;
    helib::SecKey& key = secret.he;
    open(15, "|SK[");
    public_key(key);
    fixed(1);
    DoubleCRT s = context.zero(context.he->fullPrimes());
    poly(s);
    marker("]SK|");
    // One prime gives the coefficients, and the others must agree.
    const long first = s.getIndexSet().first();
    secret.coeffs = backward(s, first);
    for (long& c : secret.coeffs) {
      c = centred(c, context.mod[first].q);
      valid(c >= -1 && c <= 1, "the secret is not ternary");
    }
    valid(secret.rows() == s, "the secret is not ternary");
    // ImportSecKey also draws an encryption key and lists a bound. The stored ones stay.
    const helib::Ctxt zero = member::zero(key);
    key.ImportSecKey(s, key.getSKeyBound(), context.t, 1);
    member::zero(key) = zero;
    member::bounds(key).pop_back();
  }

 private:
  static void valid(bool ok, const char* text) { require(ok, text, GOPDQ_CORRUPT); }

  const uint8_t* take(size_t count) {
    valid(count <= left, "the data ends early");
    left -= count;
    return std::exchange(at, at + count);
  }

  uint64_t raw() {
    const uint8_t* in = take(8);
    uint64_t x = 0;
    for (int k = 0; k < 8; k++) x |= uint64_t(in[k]) << 8 * k;
    return x;
  }

  long integer(long low, long high) {
    const long x = raw();
    valid(x >= low && x <= high, "a field is out of range");
    return x;
  }

  double real() {
    const uint64_t x = raw();
    double value;
    std::memcpy(&value, &x, sizeof value);
    return value;
  }

  NTL::xdouble bound() {
    const double mantissa = real();
    valid(mantissa >= NTL_XD_HBOUND_INV && mantissa <= NTL_XD_HBOUND, "a noise bound is out of range");
    const NTL::xdouble x(mantissa, integer(0, 64));
    valid(x >= 1, "a noise bound is out of range");
    return x;
  }

  // These three read what only the native format has.
  void fixed(long x) {
    if (native) integer(x, x);
  }

  void marker(std::string_view text) {
    if (native) valid(std::memcmp(take(text.size()), text.data(), text.size()) == 0, "an HElib marker is missing");
  }

  void open(uint8_t type, std::string_view text) {
    if (!native) return;
    marker({"|HE[\0\0\1\0", 8});
    valid(take(12)[4] == type, "the data is another kind of object");  // after HElib's release
    marker("]HE|");
    marker(text);
  }

  void same_parameters(const helib::Context& context) {
    const std::string own = native_bytes(context).substr(native_opening);
    open(5, "|CN[");
    require(std::memcmp(take(own.size()), own.data(), own.size()) == 0,
            "the key was made for other parameters\nhint: build the C++ context with the same m, p, bits "
            "and c, gens {3, m-1} and ords {m/4, 2}",
            GOPDQ_MISMATCH);
  }

  IndexSet indices(const helib::Context& context) {
    IndexSet set;
    for (long count = integer(0, context.numPrimes()); count > 0; count--)
      set.insert(integer(set.last() + 1, context.numPrimes() - 1));
    return set;
  }

  helib::KeySwitch matrix(const helib::Context& context) {
    marker("|KM[");
    const long power = integer(1, 3), automorphism = integer(1, context.getM() - 1);
    valid(automorphism % 2 == 1, "a key is for no automorphism");
    helib::KeySwitch w(power, automorphism, 0, 0, context.getP());
    for (long field : {0L, 0L, context.getP(), long(context.getDigits().size())}) fixed(field);
    for (size_t d = 0; d < context.getDigits().size(); d++) poly(w.b.emplace_back(context, context.fullPrimes()));
    const long length = native ? integer(1, seed_bytes) : seed_bytes;
    w.prgSeed = NTL::ZZFromBytes(take(length), length);
    w.noiseBound = bound();
    marker("]KM|");
    return w;
  }

  const bool native;
  const uint8_t* at;
  size_t left;
};

}  // namespace gopdq

gopdq_result gopdq_load_secret(gopdq_handle context, gopdq_format format, const uint8_t* data,
                               size_t size) {
  using namespace gopdq;
  return guard([&] {
    auto secret = std::make_shared<SecretKey>(find<Context>(context));
    Reader in(format, data, size);
    in.secret_key(*secret);
    in.finish();
    secret->shared = std::make_shared<PublicKey>(secret->context, secret->he);
    return publish(secret);
  });
}

gopdq_result gopdq_load_public(gopdq_handle context, gopdq_format format, const uint8_t* data,
                               size_t size) {
  using namespace gopdq;
  return guard([&] {
    auto c = find<Context>(context);
    helib::PubKey key(*c->he);
    Reader in(format, data, size);
    in.public_key(key);
    in.finish();
    return publish(std::make_shared<PublicKey>(c, key));
  });
}

gopdq_result gopdq_load_ciphertext(gopdq_handle public_key, gopdq_format format,
                                   const uint8_t* data, size_t size) {
  using namespace gopdq;
  return guard([&] {
    auto ct = std::make_shared<Ciphertext>(find<PublicKey>(public_key));
    Reader in(format, data, size);
    in.ciphertext(ct->he);
    in.finish();
    return publish(sound(switched_down(ct, ct->context().getCtxtPrimes())));
  });
}

gopdq_result gopdq_load_switch(gopdq_handle public_key, gopdq_handle small_public_key,
                               const uint8_t* data, size_t size) {
  using namespace gopdq;
  return guard([&] {
    auto s = std::make_shared<RingSwitch>(find<PublicKey>(public_key), find<PublicKey>(small_public_key));
    Key& key = s->key;
    Reader in(GOPDQ_PACKED, data, size);
    for (long d = 0; d < key.digits(key.level); d++) {
      key.parts.push_back({s->ring->zero(key.primes), s->ring->zero(key.primes)});
      for (DoubleCRT& half : key.parts[d]) in.poly(half);
    }
    in.finish();
    return publish(s);
  });
}

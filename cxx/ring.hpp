// A ring over the caller's primes, and the values that live in it.
#pragma once

#include <helib/version.h>

#include <array>
#include <map>
#include <sstream>

#include "basis.hpp"

namespace gopdq {

struct Ring : Object, Basis {
  const long levels, specials;
  std::vector<NTL::vec_long> points;
  // The least root of unity modulo prime i is w^least[i].
  std::vector<word> least;

  Ring(long degree, word plain, const std::vector<word>& primes, long q_count)
      : Basis(degree, plain), levels(q_count), specials(primes.size() - q_count) {
    std::istringstream json(describe(primes));
    he.reset(helib::Context::readPtrFromJSON(json));
    for (size_t i = 0; i < primes.size(); i++) {
      mod.emplace_back(primes[i]);
      points.push_back(points_of(he->ithModulus(i)));
      const long* w = points[i].elts();
      least.push_back(2 * (std::min_element(w, w + n) - w) + 1);
    }
  }

  IndexSet chain(long level) const {
    require(level >= 0 && level < levels, "the level is outside the chain of primes");
    return IndexSet(0, level);
  }

  IndexSet special(long count) const {
    require(count >= 0 && count <= specials, "the ring has too few special primes");
    return IndexSet(levels, levels + count - 1);
  }

  void require_degree(const void* coeffs, size_t count) const {
    require(coeffs && count == size_t(n), "a polynomial has the wrong number of coefficients");
  }

  DoubleCRT message(const uint64_t* coeffs, size_t count, const IndexSet& primes) const {
    require_degree(coeffs, count);
    require(*std::max_element(coeffs, coeffs + n) < t, "a coefficient reaches the plaintext prime");
    helib::zzX poly(NTL::INIT_SIZE, n);
    for (long j = 0; j < n; j++) poly[j] = centred(coeffs[j], t);
    return DoubleCRT(poly, *he, primes);
  }

  // Reads a polynomial in stored form, and moves in past it.
  DoubleCRT read(const uint64_t*& in, const IndexSet& primes) const {
    DoubleCRT poly = zero(primes);
    for (long i : primes) {
      require(*std::max_element(in, in + n) < mod[i].q, "a residue is out of range");
      word* out = row(poly, i);
      for (long j = 0, end = n, a = least[i]; j < end; j++) out[moved(j, a, end)] = *in++;
    }
    return poly;
  }

  void write(uint64_t*& out, const DoubleCRT& poly) const {
    for (long i : poly.getIndexSet()) {
      const word* in = row(poly, i);
      for (long j = 0, end = n, a = least[i]; j < end; j++) *out++ = in[moved(j, a, end)];
    }
  }

 private:
  // JSON is HElib's only way to name the primes. A context tagged as CKKS
  // (p = -1) builds no slot tables, and a DoubleCRT never looks at the tag.
  std::string describe(const std::vector<word>& primes) const {
    std::string list;
    for (word q : primes) list += (list.empty() ? "" : ",") + std::to_string(q);
    return std::string(R"({"type":"Context","serializationVersion":"0.0.1","HElibVersion":")") +
           helib::version::asString + R"(","content":{"p":-1,"r":1,"gens":[3],"ords":[)" +
           std::to_string(n / 2) + R"(],"m":)" + std::to_string(2 * n) + R"(,"qs":[)" + list +
           R"(],"stdev":{"mantissa":3.2,"exponent":0},"scale":10,"smallPrimes":[],)"
           R"("specialPrimes":[],"digits":[],"hwt_param":0,"e_param":0,"ePrime_param":0,)"
           R"("mvec":[],"build_cache":false,"alsoThick":false}})";
  }
};

// Equal parameters give the same object, so that their values may be mixed.
inline Ref<Ring> shared_ring(long n, word t, const std::vector<word>& primes, long q_count) {
  require(is_prime(t), "the plaintext modulus is not a prime");
  for (word q : primes)
    require(q > t && q % (2 * n) == 1 && is_prime(q) && std::count(primes.begin(), primes.end(), q) == 1,
            "the primes must be distinct, above the plaintext prime, and 1 modulo twice the degree");
  static std::mutex lock;
  static auto& known = *new std::map<std::vector<word>, std::weak_ptr<Ring>>;
  std::vector<word> name = primes;
  name.insert(name.end(), {word(n), t, word(q_count)});
  {
    std::lock_guard hold(lock);
    for (auto it = known.begin(); it != known.end();)
      it = it->second.expired() ? known.erase(it) : std::next(it);
    if (auto ring = known[name].lock()) return ring;
  }
  auto fresh = std::make_shared<Ring>(n, t, primes, q_count);
  std::lock_guard hold(lock);
  if (auto ring = known[name].lock()) return ring;
  known[name] = fresh;
  return fresh;
}

struct InRing : Object {
  const Ref<Ring> ring;
  const long level;
  InRing(Ref<Ring> r, long l) : ring(std::move(r)), level(l) {}
};

using Halves = std::array<DoubleCRT, 2>;

struct Pair : InRing {
  Halves c;
  Pair(const Ref<Ring>& r, long l) : InRing(r, l), c{r->zero(r->chain(l)), r->zero(r->chain(l))} {}
};

struct Single : InRing {
  const DoubleCRT poly;
  // DoubleCRT cannot be moved, so make() builds it in place.
  template <class Make>
  Single(Ref<Ring> r, long l, Make make) : InRing(std::move(r), l), poly(make()) {}
};

struct Plain : Single {
  using Single::Single;
};

struct RingSecret : Single {
  using Single::Single;
};

template <class T>
Ref<T> operand(gopdq_handle handle, const Ref<Ring>& ring, long level = 0) {
  auto value = find<T>(handle);
  require(value->ring == ring, "an operand belongs to another ring", GOPDQ_MISMATCH);
  require(level <= value->level, "an operand stands below the level asked for");
  return value;
}

}  // namespace gopdq

gopdq_result gopdq_ring_new(int64_t log_n, uint64_t t, const uint64_t* primes, size_t q_count,
                            size_t p_count) {
  using namespace gopdq;
  return guard([&] {
    require(log_n >= 4 && log_n <= 16, "the ring's degree is outside 2^4 to 2^16");
    require(primes && q_count >= 1 && q_count <= 64 && p_count <= 64, "wrong number of primes");
    return publish(shared_ring(1L << log_n, t, {primes, primes + q_count + p_count}, q_count));
  });
}

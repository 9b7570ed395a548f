// What the holder of evaluation keys does in a Ring.
#pragma once

#include "ring_client.hpp"

namespace gopdq {

// Adds factor·X^shift·x to out, modulo prime i.
inline void add_term(const Ring& ring, long i, Pair& out, const Pair& x, long factor, long shift) {
  const Modulus mod = ring.mod[i];
  const long n = ring.n;
  const long* points = ring.points[i].elts();
  word scalar = mod.lift(factor);
  // The table has odd powers only: an even power of w is the next one, over w.
  if (shift != 0 && shift % 2 == 0) scalar = mod.mul(scalar, word(points[n - 1]));
  const Factor f = mod.factor(scalar);
  for (int half : {0, 1}) {
    const word* in = row(x.c[half], i);
    word* sum = row(out.c[half], i);
    if (shift != 0)
      for (long j = 0; j < n; j++)
        sum[j] = mod.add(sum[j], mod.mul(mod.mul(in[j], f), word(points[moved(j, shift + 2 * n, n)])));
    else
      for (long j = 0; j < n; j++) sum[j] = mod.add(sum[j], mod.mul(in[j], f));
  }
}

template <class T>
std::vector<Ref<T>> operands(const gopdq_handle* handles, size_t count, const Ref<Ring>& ring, long level) {
  require_array(handles, count);
  std::vector<Ref<T>> values;
  for (size_t k = 0; k < count; k++) values.push_back(operand<T>(handles[k], ring, level));
  return values;
}

}  // namespace gopdq

gopdq_result gopdq_ring_load_key(gopdq_handle ring, gopdq_key_spec spec, const uint64_t* a,
                                 const uint64_t* b, size_t words) {
  using namespace gopdq;
  return guard([&] {
    auto r = find<Ring>(ring);
    auto key = std::make_shared<Key>(r, spec, spec.special);
    require(a && b && words == key->words(), "a key has the wrong size");
    for (long d = 0; d < key->digits(key->level); d++)
      key->parts.push_back({r->read(b, key->primes), r->read(a, key->primes)});
    return publish(key);
  });
}

gopdq_result gopdq_ring_load(gopdq_handle ring, const uint64_t* a, const uint64_t* b, size_t words) {
  using namespace gopdq;
  return guard([&] {
    auto r = find<Ring>(ring);
    auto ct = std::make_shared<Pair>(r, level_of_words(*r, a, b, words));
    ct->c[0] = r->read(b, r->chain(ct->level));
    ct->c[1] = r->read(a, r->chain(ct->level));
    return publish(ct);
  });
}

gopdq_result gopdq_ring_save(gopdq_handle ring, gopdq_handle ct, uint64_t* a, uint64_t* b, size_t words) {
  using namespace gopdq;
  return guard([&] {
    auto r = find<Ring>(ring);
    auto x = operand<Pair>(ct, r);
    require(level_of_words(*r, a, b, words) == x->level, "the room is not that of the ciphertext");
    r->write(b, x->c[0]);
    r->write(a, x->c[1]);
  });
}

gopdq_result gopdq_ring_encode(gopdq_handle ring, const uint64_t* coeffs, size_t n, int64_t level) {
  using namespace gopdq;
  return guard([&] {
    auto r = find<Ring>(ring);
    return publish(std::make_shared<Plain>(r, level, [&] { return r->message(coeffs, n, r->chain(level)); }));
  });
}

gopdq_result gopdq_ring_linear(gopdq_handle ring, int64_t level, const gopdq_term* terms,
                               size_t count, uint64_t constant) {
  using namespace gopdq;
  return guard([&] {
    auto r = find<Ring>(ring);
    require_array(terms, count);
    require(constant < r->t, "the constant reaches the plaintext prime");
    auto out = std::make_shared<Pair>(r, level);
    if (constant != 0) out->c[0] = centred(constant, r->t);
    for (size_t k = 0; k < count; k++) {
      const auto [ct, factor, shift] = terms[k];
      const word most = level == 0 ? r->mod[0].q - 1 : r->t;
      require(factor >= -long(r->t) && factor <= long(most) && shift > -r->n && shift < r->n,
              "a term's factor or shift is out of range");
      auto x = operand<Pair>(ct, r, level);
      if (factor == 1 && shift == 0)
        for (int half : {0, 1}) out->c[half].Add(x->c[half], false);
      else
        for (long i = 0; i <= level; i++) add_term(*r, i, *out, *x, factor, shift);
    }
    return publish(out);
  });
}

gopdq_result gopdq_ring_dot_plain(gopdq_handle ring, int64_t level, const gopdq_handle* xs,
                                  const gopdq_handle* ys, size_t count) {
  using namespace gopdq;
  return guard([&] {
    auto r = find<Ring>(ring);
    auto out = std::make_shared<Pair>(r, level);
    const auto x = operands<Pair>(xs, count, r, level);
    require_array(ys, count);
    std::vector<Ref<Plain>> y;
    for (size_t k = 0; k < count; k++) y.push_back(ys[k] ? operand<Plain>(ys[k], r, level) : nullptr);
    RowSum terms;
    for (int half : {0, 1}) {
      for (size_t k = 0; k < count; k++)
        if (!y[k]) out->c[half].Add(x[k]->c[half], false);
      for (long i = 0; i <= level; i++) {
        terms.clear();
        for (size_t k = 0; k < count; k++)
          if (y[k]) terms.push(row(x[k]->c[half], i), row(y[k]->poly, i));
        terms.add_to(row(out->c[half], i), r->n, r->mod[i]);
      }
    }
    return publish(out);
  });
}

gopdq_result gopdq_ring_dot(gopdq_handle key, int64_t level, const gopdq_handle* xs,
                            const gopdq_handle* ys, size_t count) {
  using namespace gopdq;
  return guard([&] {
    auto relin = find_key(key, GOPDQ_RELIN, level);
    const auto& r = relin->ring;
    auto out = std::make_shared<Pair>(r, level);
    const auto x = operands<Pair>(xs, count, r, level), y = operands<Pair>(ys, count, r, level);
    DoubleCRT square = r->zero(r->chain(level));
    for (long i = 0; i <= level; i++) {
      RowSum degree[3];
      for (size_t k = 0; k < count; k++)
        for (int u : {0, 1})
          for (int v : {0, 1}) degree[u + v].push(row(x[k]->c[u], i), row(y[k]->c[v], i));
      for (int d : {0, 1, 2}) degree[d].add_to(row(d < 2 ? out->c[d] : square, i), r->n, r->mod[i]);
    }
    relin->add_switched(out->c, relin->decompose(square, level));
    return publish(out);
  });
}

gopdq_result gopdq_ring_rescale(gopdq_handle ring, gopdq_handle ct) {
  using namespace gopdq;
  return guard([&] {
    auto r = find<Ring>(ring);
    auto x = operand<Pair>(ct, r);
    require(x->level > 0, "a ciphertext of level 0 has no prime to drop");
    auto out = std::make_shared<Pair>(r, x->level - 1);
    for (int half : {0, 1}) add_quotient(*r, out->c[half], x->c[half], IndexSet(x->level));
    return publish(out);
  });
}

gopdq_result gopdq_ring_rotate(gopdq_handle ring, int64_t level, gopdq_handle ct,
                               const gopdq_handle* keys, size_t count, gopdq_handle* out) {
  using namespace gopdq;
  return guard([&] {
    auto r = find<Ring>(ring);
    auto x = operand<Pair>(ct, r, level);
    require_array(keys, count);
    std::map<long, std::vector<DoubleCRT>> digits;  // by the number of special primes
    std::vector<Ref<Pair>> results;
    for (size_t k = 0; k < count; k++) {
      Halves& c = results.emplace_back(std::make_shared<Pair>(r, level))->c;
      c[0].Add(x->c[0], false);
      if (keys[k] == 0) {
        c[1].Add(x->c[1], false);
        continue;
      }
      auto key = find_key(keys[k], GOPDQ_GALOIS, level);
      require(key->ring == r, "a key belongs to another ring", GOPDQ_MISMATCH);
      auto& shared = digits[key->spec.special];
      if (shared.empty()) shared = key->decompose(x->c[1], level);
      key->add_switched(c, shared);
      for (DoubleCRT& half : c) half.automorph(key->spec.galois);
    }
    publish_all(results, out);
  });
}

gopdq_result gopdq_ring_switch(gopdq_handle key, gopdq_handle ct, gopdq_handle small_ring,
                               gopdq_handle* out, size_t parts) {
  using namespace gopdq;
  return guard([&] {
    auto x = find<Pair>(ct);
    auto k = find_key(key, GOPDQ_SWITCH, x->level);
    auto small = find<Ring>(small_ring);
    const Ring& big = *k->ring;
    require(x->ring == k->ring, "an operand belongs to another ring", GOPDQ_MISMATCH);
    require(small->n < big.n && parts >= 1 && parts <= size_t(big.n / small->n),
            "the number of parts does not fit the two degrees");
    bool agree = small->t == big.t && x->level < small->levels;
    for (long i = 0; agree && i <= x->level; i++) agree = small->mod[i].q == big.mod[i].q;
    require(agree, "the two rings differ in their primes", GOPDQ_MISMATCH);
    Halves c{x->c[0], big.zero(big.chain(x->level))};
    k->add_switched(c, k->decompose(x->c[1], x->level));
    std::vector<Ref<Pair>> results;
    for (size_t j = 0; j < parts; j++) results.push_back(std::make_shared<Pair>(small, x->level));
    for (int half : {0, 1}) {
      std::vector<DoubleCRT*> pieces;
      for (auto& result : results) pieces.push_back(&result->c[half]);
      split(c[half], pieces);
    }
    publish_all(results, out);
  });
}

gopdq_result gopdq_ring_flood(gopdq_handle key, gopdq_handle ct, int64_t bits) {
  using namespace gopdq;
  return guard([&] {
    auto zero = find_key(key, GOPDQ_PUBLIC, find<Pair>(ct)->level);
    auto x = operand<Pair>(ct, zero->ring);
    const Ring& ring = *x->ring;
    require(bits >= 0 && bits <= 4096, "the width of the flooding noise is out of range");
    const IndexSet primes = ring.chain(x->level);
    reseed();
    const DoubleCRT u(sample_ternary(ring.n), *ring.he, primes);
    NTL::ZZX flood;
    flood.SetLength(ring.n);
    const NTL::ZZ middle = NTL::power2_ZZ(bits);
    for (NTL::ZZ& c : flood.rep) c = NTL::RandomBits_ZZ(bits + 1) - middle;
    flood.normalize();
    auto out = std::make_shared<Pair>(x->ring, x->level);
    for (int half : {0, 1}) {
      DoubleCRT& c = out->c[half];
      c.sampleGaussian();
      if (half == 0) c += flood;
      c *= long(ring.t);
      DoubleCRT masked = u;
      masked.Mul(zero->parts[0][half], false);
      c += masked;
      c += x->c[half];
    }
    return publish(out);
  });
}

gopdq_result gopdq_ring_export(gopdq_handle ring, gopdq_handle ct, uint64_t* c0, uint64_t* c1,
                               size_t n) {
  using namespace gopdq;
  return guard([&] {
    auto r = find<Ring>(ring);
    auto x = operand<Pair>(ct, r);
    require(x->level == 0, "only a ciphertext of level 0 can be exported");
    const Modulus mod = r->mod[0];
    const Factor f = mod.factor(mod.inverse(r->t));
    for (int half : {0, 1}) {
      uint64_t* out = half ? c1 : c0;
      r->require_degree(out, n);
      for (word c : backward(x->c[half], 0)) *out++ = mod.mul(c, f);
    }
  });
}

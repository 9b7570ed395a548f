// Operations on helib::Ctxt.
#pragma once

#include <array>
#include <map>
#include <optional>

#include "bgv.hpp"

namespace gopdq {

// Σ xs[k]·ys[k] for ciphertexts that agree in their primes and their factor.
inline helib::Ctxt dot_alike(const std::vector<std::pair<Ref<Ciphertext>, Ref<Plaintext>>>& products) {
  const helib::Ctxt& first = products[0].first->he;
  const helib::Context& context = first.getContext();
  helib::Ctxt sum(first.getPubKey());
  member::primes(sum) = first.getPrimeSet();
  member::factor(sum) = member::factor(first);
  for (const auto& [x, y] : products) member::noise(sum) += x->he.getNoiseBound() * y->size;
  member::parts(sum).reserve(2);
  RowSum terms;
  for (int half : {0, 1}) {
    DoubleCRT& part = member::parts(sum).emplace_back(context, sum.getPrimeSet(), helib::SKHandle(half));
    for (long i : sum.getPrimeSet()) {
      terms.clear();
      for (const auto& [x, y] : products) terms.push(row(member::parts(x->he)[half], i), row(y->rows, i));
      terms.add_to(row(part, i), context.getPhiM(), Modulus(context.ithPrime(i)));
    }
  }
  return sum;
}

// A ciphertext and the digits of its second part, which every rotation shares.
class Hoisted {
 public:
  explicit Hoisted(const Ciphertext& ct) : rest(ct) {
    rest.he.cleanUp();
    size = member::parts(rest.he)[1].breakIntoDigits(digits);
    member::parts(rest.he).pop_back();
  }

  Ref<Ciphertext> under(long automorphism) const {
    const helib::KeySwitch& matrix = rest.key->he.getKeySWmatrix(1, automorphism);
    auto out = std::make_shared<Ciphertext>(rest);
    out->he.automorph(automorphism);
    out->he.modUpToSet(rest.context().getSpecialPrimes());
    std::vector<DoubleCRT> turned = digits;
    for (DoubleCRT& digit : turned) digit.automorph(automorphism);
    member::switch_digits(out->he, matrix, turned);
    member::noise(out->he) += size * matrix.noiseBound;
    return out;
  }

 private:
  Ciphertext rest;
  std::vector<DoubleCRT> digits;
  NTL::xdouble size;
};

}  // namespace gopdq

gopdq_result gopdq_describe(gopdq_handle ct, double* capacity) {
  using namespace gopdq;
  return guard([&] {
    auto x = find<Ciphertext>(ct);
    require_array(capacity, 1);
    *capacity = x->he.capacity();
    return x->level();
  });
}

gopdq_result gopdq_belongs(gopdq_handle ct, gopdq_handle public_key) {
  using namespace gopdq;
  return guard([&] { same_key(find<Ciphertext>(ct)->key, find<PublicKey>(public_key)); });
}

gopdq_result gopdq_add(gopdq_handle x, gopdq_handle y, int subtract) {
  using namespace gopdq;
  return guard([&] {
    auto sum = std::make_shared<Ciphertext>(*find<Ciphertext>(x));
    auto other = find<Ciphertext>(y);
    same_key(sum->key, other->key);
    sum->he.addCtxt(other->he, subtract);
    return publish(sound(sum));
  });
}

gopdq_result gopdq_add_plain(gopdq_handle ct, gopdq_handle plain) {
  using namespace gopdq;
  return guard([&] {
    auto sum = std::make_shared<Ciphertext>(*find<Ciphertext>(ct));
    auto y = find<Plaintext>(plain);
    same_context(sum->key->context, y->context);
    helib::EncodedPtxt encoded;
    encoded.resetBGV(y->poly, y->context->p, sum->context());
    sum->he.addConstant(encoded);
    return publish(sound(sum));
  });
}

gopdq_result gopdq_mul(gopdq_handle x, gopdq_handle y) {
  using namespace gopdq;
  return guard([&] {
    auto product = std::make_shared<Ciphertext>(*find<Ciphertext>(x));
    auto other = find<Ciphertext>(y);
    same_key(product->key, other->key);
    require(product->key->he.haveKeySWmatrix(2, 1), "none for a product\nhint: set KeyOptions.Multiply",
            GOPDQ_MISSING_KEY);
    product->he.multLowLvl(other->he);
    sound(product)->he.reLinearize();
    return publish(sound(product));
  });
}

gopdq_result gopdq_dot_plain(const gopdq_handle* cts, const gopdq_handle* plains, size_t count) {
  using namespace gopdq;
  return guard([&] {
    require(cts && plains && count > 0, "a sum of products needs one term at least");
    auto sum = std::make_shared<Ciphertext>(find<Ciphertext>(cts[0])->key);
    std::map<std::array<long, 3>, std::vector<std::pair<Ref<Ciphertext>, Ref<Plaintext>>>> alike;
    for (size_t k = 0; k < count; k++) {
      auto x = find<Ciphertext>(cts[k]);
      auto y = find<Plaintext>(plains[k]);
      same_key(sum->key, x->key);
      same_context(sum->key->context, y->context);
      alike[{x->level(), x->he.getPrimeSet().card(), member::factor(x->he)}].emplace_back(x, y);
    }
    for (const auto& group : alike) sum->he += dot_alike(group.second);
    return publish(sound(sum));
  });
}

gopdq_result gopdq_rotate(gopdq_handle ct, const gopdq_rotation* rotations, size_t count,
                          gopdq_handle* out) {
  using namespace gopdq;
  return guard([&] {
    auto x = find<Ciphertext>(ct);
    require_array(rotations, count);
    std::optional<Hoisted> hoisted;
    std::vector<Ref<Ciphertext>> results;
    for (size_t k = 0; k < count; k++) {
      const long a = x->key->context->automorphism(rotations[k]);
      if (a != 1 && !x->key->he.haveKeySWmatrix(1, a))
        throw Failure(GOPDQ_MISSING_KEY, rotations[k].swap_rows
                                             ? "none to swap the rows\nhint: set KeyOptions.SwapRows"
                                             : "none for a rotation by " + std::to_string(rotations[k].columns) +
                                                   "\nhint: list it in KeyOptions.Rotations");
      if (a != 1 && !hoisted) hoisted.emplace(*x);
      results.push_back(a == 1 ? x : sound(hoisted->under(a)));
    }
    publish_all(results, out);
  });
}

gopdq_result gopdq_mod_switch(gopdq_handle ct, int64_t level) {
  using namespace gopdq;
  return guard([&] {
    auto x = std::make_shared<Ciphertext>(*find<Ciphertext>(ct));
    require(level >= 0 && level <= x->level(), "the level is negative, or above the ciphertext's own");
    x->he.modDownToSet(x->context().getCtxtPrimes(level + 1));
    return publish(sound(x));
  });
}

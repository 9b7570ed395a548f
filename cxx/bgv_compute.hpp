// Operations on helib::Ctxt.
#pragma once

#include <optional>

#include "bgv.hpp"

namespace gopdq {

using Products = std::vector<std::pair<Ref<Ciphertext>, Ref<Plaintext>>>;

// The sum of products whose ciphertexts agree in their primes and their factor.
inline Ref<Ciphertext> dot_alike(const Products& products) {
  const Ciphertext& first = *products[0].first;
  if (products.size() == 1) {
    auto product = std::make_shared<Ciphertext>(first);
    product->he.multByConstant(products[0].second->rows, products[0].second->size);
    return product;
  }
  const Context& context = *first.key->context;
  NTL::xdouble noise(0);
  for (const auto& [x, y] : products) noise += x->he.getNoiseBound() * y->size;
  auto sum = std::make_shared<Ciphertext>(first.key);
  reset(sum->he, first.he.getPrimeSet(), member::factor(first.he), noise);
  RowSum terms;
  for (long i : first.he.getPrimeSet())
    for (int half : {0, 1}) {
      terms.clear();
      for (const auto& [x, y] : products) terms.push(row(x->part(half), i), row(y->rows, i));
      terms.add_to(row(sum->part(half), i), context.n, context.mod[i]);
    }
  return sum;
}

// Ctxt::modDownToSet without its big integers.
inline Ref<Ciphertext> switched_down(const Ref<Ciphertext>& ct, const IndexSet& kept) {
  const helib::Ctxt& he = ct->he;
  const IndexSet dropped = he.getPrimeSet() / kept;
  if (helib::empty(dropped)) return ct;
  auto out = std::make_shared<Ciphertext>(ct->key);
  reset(out->he, he.getPrimeSet() & kept, member::factor(he),
        he.getNoiseBound() / NTL::xexp(ct->context().logOfProduct(dropped)) + he.modSwitchAddedNoiseBound());
  for (int half : {0, 1}) add_quotient(*ct->key->context, out->part(half), ct->part(half), dropped);
  return out;
}

// The digits of a ciphertext's second part, which all its rotations share. They
// are HElib's: c1 = d0 + D0·(d1 + D1·(...)), where Dk is the product of digit k's primes.
class Hoisted {
 public:
  explicit Hoisted(const Ciphertext& x) : ct(x), basis(*x.key->context) {
    const helib::Context& he = ct.context();
    DoubleCRT rest = ct.part(1);
    digits.reserve(he.getDigits().size());
    for (const IndexSet& primes : he.getDigits()) {
      const IndexSet own = primes & rest.getIndexSet();
      if (helib::empty(own)) break;
      DoubleCRT& digit = digits.emplace_back(he, ct.he.getPrimeSet() | he.getSpecialPrimes());
      extend(basis, digit, rest, own);
      rest.removePrimes(own);
      rest.Sub(digit, false);
      rest /= he.productOfPrimes(own);
      size += he.noiseBoundForUniform(NTL::xexp(he.logOfProduct(own)) / 2, basis.n);
    }
  }

  Ref<Ciphertext> under(long automorphism) const {
    const auto& [matrix, uniform] = ct.key->rotations.at(automorphism);
    const IndexSet& special = ct.context().getSpecialPrimes();
    auto out = std::make_shared<Ciphertext>(ct.key);
    reset(out->he, ct.he.getPrimeSet(), member::factor(ct.he),
          ct.he.getNoiseBound() + ct.he.modSwitchAddedNoiseBound() +
              size * matrix->noiseBound / NTL::xexp(ct.context().logOfProduct(special)));
    out->part(0) = ct.part(0);
    out->part(0).automorph(automorphism);
    std::vector<DoubleCRT> turned = digits;
    for (DoubleCRT& digit : turned) digit.automorph(automorphism);
    for (int half : {0, 1})
      add_key_product(basis, out->part(half), turned, special,
                      [key = half ? &uniform : &matrix->b](size_t d) -> auto& { return (*key)[d]; });
    return out;
  }

 private:
  const Ciphertext& ct;
  const Basis& basis;
  std::vector<DoubleCRT> digits;
  NTL::xdouble size{0};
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
    encoded.resetBGV(y->poly, y->context->t, sum->context());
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
    product->he.modDownToSet(product->context().getCtxtPrimes());
    return publish(sound(product));
  });
}

gopdq_result gopdq_dot_plain(const gopdq_handle* cts, const gopdq_handle* plains, size_t count) {
  using namespace gopdq;
  return guard([&] {
    require(cts && plains && count > 0, "a sum of products needs one term at least");
    const auto key = find<Ciphertext>(cts[0])->key;
    std::map<std::pair<long, long>, Products> alike;
    for (size_t k = 0; k < count; k++) {
      auto x = find<Ciphertext>(cts[k]);
      auto y = find<Plaintext>(plains[k]);
      same_key(key, x->key);
      same_context(key->context, y->context);
      alike[{x->level(), member::factor(x->he)}].emplace_back(x, y);
    }
    auto group = alike.begin();
    auto sum = dot_alike(group->second);
    while (++group != alike.end()) sum->he += dot_alike(group->second)->he;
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
      if (a != 1 && !x->key->rotations.count(a))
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
    auto x = find<Ciphertext>(ct);
    require(level >= 0 && level <= x->level(), "the level is negative, or above the ciphertext's own");
    return publish(sound(switched_down(x, x->context().getCtxtPrimes(level + 1))));
  });
}

// Root finding modulo a prime, by NTL.
#pragma once

#include <NTL/lzz_pXFactoring.h>

#include <utility>

#include "rows.hpp"

gopdq_result gopdq_roots(uint64_t p, const uint64_t* coeffs, size_t count, uint64_t* roots) {
  using namespace gopdq;
  return guard([&]() -> long {
    require(p > 2 && is_prime(p), "the modulus is not an odd prime");
    require(coeffs && count >= 1 && count <= 1 << 14, "the degree is out of range");
    require(coeffs[count - 1] == 1 && *std::max_element(coeffs, coeffs + count) < p,
            "the polynomial is not monic and reduced");
    require_array(roots, count - 1);
    if (count == 1) return 0;
    // The modulus is per thread, and its tables cost more than a small polynomial.
    thread_local NTL::zz_pContext field;
    thread_local uint64_t field_p = 0;
    if (std::exchange(field_p, p) != p) {
      // With roots of unity for its transforms, p needs no auxiliary primes.
      const bool friendly = NTL::CalcMaxRoot(p) >= 16;
      field = friendly ? NTL::zz_pContext(NTL::INIT_USER_FFT, p) : NTL::zz_pContext(p);
    }
    NTL::zz_pPush scope(field);
    NTL::zz_pX f, x;
    for (long j = count - 1; j >= 0; j--) SetCoeff(f, j, coeffs[j]);
    SetX(x);
    // FindRoots never returns unless its argument is a product of distinct linear factors.
    const NTL::zz_pX linear = GCD(f, PowerXMod(p, NTL::zz_pXModulus(f)) - x);
    if (deg(linear) == 0) return 0;
    for (NTL::zz_p root : FindRoots(linear)) *roots++ = rep(root);
    return deg(linear);
  });
}

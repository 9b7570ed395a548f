// Writes fields as bytes. Numbers take 8 bytes, lowest first, as in HElib's
// native format.
#pragma once

#include <cstring>
#include <sstream>

#include "rows.hpp"

namespace gopdq {

template <class T>
std::string native_bytes(const T& value) {
  std::ostringstream out;
  value.writeTo(out);
  return out.str();
}

// A native object opens with a header and a marker of this many bytes.
constexpr size_t native_opening = 28;

struct Packer {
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

  void indices(const IndexSet& set) { bytes += native_bytes(set); }

  // Gives each residue only the bits of its prime. A row ends on a byte, since 8
  // divides the degree.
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
};

}  // namespace gopdq

// A stand-in for the tests of release.hpp, which define SECRET_ALONE as 0 or 1.
#include <ostream>

namespace helib {
struct SecKey {
  void writeTo(std::ostream&) const;
#if SECRET_ALONE
  void writeTo(std::ostream&, bool) const;
#endif
};
}  // namespace helib

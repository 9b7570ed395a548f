// A stand-in for the tests of release.hpp, which define NUMBER.
namespace helib {
struct version {
  static constexpr const char* asString = NUMBER;
};
}  // namespace helib

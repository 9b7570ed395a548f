// Refuses an HElib other than the tested one, release 2.3.0. The shim relies on
// private members, on the order of a row's entries and on the native format, and
// HElib promises none of them.
//
// The number alone cannot say which release is installed: 2.2.0, 2.2.1, 2.2.2 and
// 2.3.0 all call themselves 2.2.0. Of these, only 2.3.0 can write a secret key
// without its public half. A patched or later HElib that keeps both the number
// and that call passes unnoticed.
#pragma once

#include <helib/version.h>

#include <ostream>
#include <string_view>
#include <utility>

// 2.3.0 is for a package that corrects the number.
static_assert(std::string_view(helib::version::asString) == "2.2.0" ||
                  std::string_view(helib::version::asString) == "2.3.0",
              "this version of HElib is untested: install release 2.3.0 (see docs/helib.md)");

// After the number, since an old release's own headers may not compile.
#include <helib/keys.h>

namespace gopdq {

template <class Key, class = void>
inline constexpr bool writes_secret_alone = false;

template <class Key>
inline constexpr bool
    writes_secret_alone<Key, decltype(std::declval<const Key&>().writeTo(std::declval<std::ostream&>(), true))> = true;

static_assert(writes_secret_alone<helib::SecKey>,
              "this HElib is older than the tested one: install release 2.3.0 (see docs/helib.md)");

}  // namespace gopdq

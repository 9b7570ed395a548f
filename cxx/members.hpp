// The private members of HElib that the shim names, each because the public way
// to it is missing or too slow: docs/helib.md has the figures. An explicit
// instantiation may name a private member, so this is standard C++, and an HElib
// that renames or retypes one of them fails to compile.
#pragma once

#include <helib/keys.h>
#include <helib/log.h>

namespace gopdq::member {

#define GOPDQ_EXPOSE(name, Class, Type, field)                      \
  inline Type& name(Class&);                                        \
  inline const Type& name(const Class&);                            \
  template <Type Class::*pointer>                                   \
  struct Expose_##name {                                            \
    friend Type& name(Class& c) { return c.*pointer; }              \
    friend const Type& name(const Class& c) { return c.*pointer; }  \
  };                                                                \
  template struct Expose_##name<&Class::field>

using Stream = std::ostream*;

// A Ctxt gives these out only through writeTo, which copies every residue.
GOPDQ_EXPOSE(parts, helib::Ctxt, std::vector<helib::CtxtPart>, parts);
GOPDQ_EXPOSE(factor, helib::Ctxt, long, intFactor);
// The contents of a key. PubKey::readFrom would build the slot tables each time.
GOPDQ_EXPOSE(zero, helib::PubKey, helib::Ctxt, pubEncrKey);
GOPDQ_EXPOSE(bounds, helib::PubKey, std::vector<double>, skBounds);
GOPDQ_EXPOSE(matrices, helib::PubKey, std::vector<helib::KeySwitch>, keySwitching);
// Its setters would link the code that creates helib.log: see silence.hpp.
GOPDQ_EXPOSE(stream, helib::Logger, Stream, logStream_p);

#undef GOPDQ_EXPOSE

}  // namespace gopdq::member

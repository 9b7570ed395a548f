// Private members of HElib that fast contexts, hoisting, ring switching and
// checked loading need. An explicit instantiation may name a private member, so
// this is standard C++, and an HElib that changes one of them fails to compile.
#pragma once

#include <helib/Context.h>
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

GOPDQ_EXPOSE(parts, helib::Ctxt, std::vector<helib::CtxtPart>, parts);
GOPDQ_EXPOSE(primes, helib::Ctxt, helib::IndexSet, primeSet);
GOPDQ_EXPOSE(noise, helib::Ctxt, NTL::xdouble, noiseBound);
GOPDQ_EXPOSE(factor, helib::Ctxt, long, intFactor);
GOPDQ_EXPOSE(zero, helib::PubKey, helib::Ctxt, pubEncrKey);
GOPDQ_EXPOSE(bounds, helib::PubKey, std::vector<double>, skBounds);
GOPDQ_EXPOSE(matrices, helib::PubKey, std::vector<helib::KeySwitch>, keySwitching);
GOPDQ_EXPOSE(secrets, helib::SecKey, std::vector<helib::DoubleCRT>, sKeys);
GOPDQ_EXPOSE(tables, helib::PAlgebraMod, helib::ClonedPtr<helib::PAlgebraModBase>, rep);
GOPDQ_EXPOSE(stream, helib::Logger, Stream, logStream_p);

#undef GOPDQ_EXPOSE

}  // namespace gopdq::member

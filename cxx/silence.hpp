// HElib's logger opens helib.log in the working directory before main. With
// these two symbols defined here, the linker leaves that object file in the
// static library, and no file is ever touched. The warnings are about noise,
// which the shim reports as a status.
#pragma once

#include "members.hpp"

helib::Logger::~Logger() {}

helib::Logger helib::helog = [] {
  helib::Logger log;
  static auto* nowhere = new std::ostream(nullptr);
  gopdq::member::stream(log) = nowhere;
  return log;
}();

# Builds the C shim over an installed HElib, and its tests. Go builds need none
# of this: cgo compiles the shim itself. See docs/helib.md.
cmake_minimum_required(VERSION 3.16)
project(gopdq LANGUAGES C CXX)

enable_testing()
add_subdirectory(cxx)

# Builds the C shim over HElib, and its tests. Go builds need none of this.
cmake_minimum_required(VERSION 3.16)
project(gopdq_shim LANGUAGES C CXX)

option(GOPDQ_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

find_package(Threads REQUIRED)
# HElib 2.3.0's CMake package calls itself 2.2.0, so no version is asked for.
find_package(helib CONFIG REQUIRED)

add_compile_options(-Wall -Wextra)
if(GOPDQ_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=address,undefined)
elseif(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

add_library(gopdq_shim STATIC shim.cpp)
target_compile_features(gopdq_shim PRIVATE cxx_std_17)
target_include_directories(gopdq_shim PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(gopdq_shim PRIVATE helib)

enable_testing()
foreach(name bgv ring)
  add_executable(${name}_test test/${name}_test.c)
  target_compile_features(${name}_test PRIVATE c_std_11)
  target_link_libraries(${name}_test PRIVATE gopdq_shim)
  add_test(NAME ${name} COMMAND ${name}_test)
endforeach()

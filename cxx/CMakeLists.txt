# The C shim and its tests: a part of the top CMakeLists.txt, or a project by itself.
cmake_minimum_required(VERSION 3.16)
project(gopdq_shim LANGUAGES C CXX)

option(GOPDQ_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

find_package(Threads REQUIRED)
# HElib 2.3.0's CMake package calls itself 2.2.0, so release.hpp checks the version.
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

# Compiles release.hpp against stand-ins for another HElib, and expects that refusal.
function(add_refusal_test name number secret_alone refusal)
  add_test(NAME ${name}
           COMMAND ${CMAKE_CXX_COMPILER} -std=c++17 -fsyntax-only -Itest/release
                   "-DNUMBER=\"${number}\"" -DSECRET_ALONE=${secret_alone} -x c++ release.hpp
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "${refusal}")
endfunction()
add_refusal_test(older_release_with_the_same_number 2.2.0 0 "older than the tested one")
add_refusal_test(later_release 2.4.0 1 "is untested")

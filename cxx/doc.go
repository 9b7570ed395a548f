// Package cxx compiles the C shim over HElib, NTL and GMP when the build tag
// "helib" is set. It has no Go API: use package helib.
package cxx

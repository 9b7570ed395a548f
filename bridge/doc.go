// Package bridge holds the raw cgo calls into the shim of package cxx, when the
// build tag "helib" is set. A function here converts its arguments and makes
// the C call that its comment names. cxx/gopdq.h says what that call does.
//
// It is not an API. Its names are exported for package helib alone, follow the
// shim, and may change in any release: every way to a first [Handle] takes a type
// that is internal to this module. Use package helib.
package bridge

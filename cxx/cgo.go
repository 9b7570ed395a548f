//go:build helib

package cxx

// #cgo CXXFLAGS: -std=c++17 -g0 -DHELIB_THREADS -DHELIB_BOOT_THREADS
// #cgo LDFLAGS: -lhelib -lntl -lgmp -lm -pthread
import "C"

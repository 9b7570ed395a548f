//go:build helib

package shop

func Native()

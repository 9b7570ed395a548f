//go:build !linux

package watch

// openForWriting cannot be known here.
func openForWriting(string) bool { return false }

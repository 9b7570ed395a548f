package he

// Slots is the narrow contract for ciphertexts that a program holds under its
// own parameters and keys. The library behind it tracks scales and levels.
//
// A slot vector has two rows of n/2 columns, laid out row after row. The methods are
// called from many goroutines, which share their operands.
type Slots[C any] interface {
	// Shape returns the number of slots and the plaintext prime.
	Shape() (n int, t uint64)
	// Prepare encodes a slot vector as a multiplicand for ciphertexts at the
	// level of like or below.
	Prepare(slots SlotVector, like C) (Plaintext, error)
	// Level returns a number that does not grow as a ciphertext is used up.
	Level(ct C) (int, error)
	DotPlain(xs []C, ys []Plaintext) (C, error)
	Add(x, y C) (C, error)
	// Mul returns the relinearised product, rescaled if the library leaves that
	// to its caller.
	Mul(x, y C) (C, error)
	// Rotate moves column c+by of both rows to column c.
	Rotate(ct C, by int) (C, error)
	SwapRows(ct C) (C, error)
	// Release frees a ciphertext that one of these methods returned.
	Release(ct C)
}

// Scheme carries a Slots through exported functions without exporting it.
type Scheme[C any] struct{ slots Slots[C] }

// Wrap hides s in a Scheme.
func Wrap[C any](s Slots[C]) Scheme[C] { return Scheme[C]{s} }

// Unwrap returns what Wrap hid, or nil for the zero Scheme.
func Unwrap[C any](s Scheme[C]) Slots[C] { return s.slots }

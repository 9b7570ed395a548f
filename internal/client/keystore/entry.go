package keystore

import (
	"io"
	"maps"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// Entry is what a client keeps of a key set that it has uploaded.
type Entry struct {
	// Secrets is nil for an encrypted table, which has Sealed in its place.
	Secrets secrets.Secrets
	Sealed  []byte
	// Digest names the set in the server.
	Digest string
}

// header starts an entry's file. The secret of each ring follows, 2 bits a
// coefficient.
type header struct {
	Name  string `json:"name"`
	Keys  string `json:"keys"`
	Rings []int  `json:"rings"` // the logarithms of their degrees, ascending

	Sealed []byte `json:"sealed,omitempty"`
}

const coefficientBits = 2

func write(out io.Writer, name string, e Entry) error {
	h := header{name, e.Digest, append([]int{}, slices.Sorted(maps.Keys(e.Secrets))...), e.Sealed}
	w := wire.NewWriter(out, wire.Secret, h)
	for _, logN := range h.Rings {
		numbers := make([]uint64, len(e.Secrets[logN]))
		for i, b := range e.Secrets[logN] {
			numbers[i] = uint64(b)
		}
		w.Numbers(numbers, coefficientBits)
	}
	_, err := w.Close()
	return err
}

var errImpossible = fault.New(fault.ErrDamaged, "the key file is damaged: it holds no keys of this name")

func read(in io.Reader, name string) (Entry, error) {
	var h header
	r, err := wire.NewReader(in, wire.Secret, &h)
	if err != nil {
		return Entry{}, err
	}
	if h.Name != name || h.Keys == "" {
		return Entry{}, errImpossible
	}
	e := Entry{Digest: h.Keys, Sealed: h.Sealed}
	if len(h.Rings) > 0 {
		e.Secrets = secrets.Secrets{}
	}
	for i, logN := range h.Rings {
		if logN < he.MinLogN || logN > he.MaxLogN || i > 0 && logN <= h.Rings[i-1] {
			return Entry{}, errImpossible
		}
		numbers, err := r.Numbers(1<<logN, coefficientBits)
		if err != nil {
			return Entry{}, err
		} else if slices.Max(numbers) > 2 {
			return Entry{}, errImpossible
		}
		for _, x := range numbers {
			e.Secrets[logN] = append(e.Secrets[logN], byte(x))
		}
	}
	_, err = r.Close()
	return e, err
}

package kernel

import (
	"os"
	"sync"
)

// Kind is an instruction set. A CPU that runs one runs the lower ones too.
type Kind uint8

// The kinds, slowest first.
const (
	Go Kind = iota
	AVX2
	IFMA
)

// String returns "go", "avx2" or "ifma".
func (k Kind) String() string { return [...]string{"go", "avx2", "ifma"}[k] }

// Kinds returns the kinds that this CPU and this build can run, slowest first.
func Kinds() []Kind { return []Kind{Go, AVX2, IFMA}[:fastest()+1] }

// Best returns the fastest kind, or a slower one that PDQ_KERNEL names.
func Best() Kind { return best() }

var best = sync.OnceValue(func() Kind { return choose(os.Getenv("PDQ_KERNEL")) })

func choose(name string) Kind {
	for _, k := range Kinds() {
		if k.String() == name {
			return k
		}
	}
	return fastest()
}

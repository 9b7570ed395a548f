package plan

import (
	"errors"
	"math"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/noise"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/packing"
)

// Paired plans TraceComp alone, as the paper measures Comp: of fresh ciphertexts that
// hold [v; d], in its ring of degree 2^13. Without baby steps one prime may do,
// so each number of them is priced with its own primes.
func Paired(engine string, length, sparsity int) (best *packing.Layout, spec *keys.Spec, err error) {
	logN := he.AnswerLogN() + 1
	least := math.Inf(1)
	for baby := 2; baby <= maxBaby; baby *= 2 {
		c := chain{logN: logN, t: Prime(length, logN)}
		l := &packing.Layout{Rows: length, Baby: baby, Sums: []int{field.SumsFor(sparsity, packing.Spare)}, Mask: packing.Paired{}, Summary: packing.PowerSums{}}
		c, level, ok := c.bottom(logN, noise.Model{Params: c.sketch()}.Fresh(), 1, l)
		rings := keys.Rings{CompLogN: logN, CompLevel: level}
		if ok {
			rings.Big, ok = c.withSpecial(1, len(c.q)).primes()
		}
		if !ok || rings.Validate() != nil {
			continue
		}
		l.Big, l.Small, l.Final = rings.Big, rings.Small(), rings.Final()
		if seconds, _ := l.Cost(); seconds < least {
			least, best, spec = seconds, l, &keys.Spec{Engine: engine, Rings: rings, Comp: l.SmallKeys()}
		}
	}
	if best == nil {
		return nil, nil, errors.New("no secure ring of degree 2^13 compresses so long a vector")
	}
	return best, spec, nil
}

package plan

import (
	"errors"

	"github.com/gopdq/gopdq/internal/comp"
	"github.com/gopdq/gopdq/internal/keys"
	"github.com/gopdq/gopdq/internal/noise"
)

// Paired plans Comp alone, as the paper measures it: of fresh ciphertexts that
// hold [v; d], in its ring of degree 2^13.
func Paired(engine string, length, sparsity int) (*comp.Layout, *keys.Spec, error) {
	const logN, shrink = 13, keys.Shrink(0)
	c := chain{logN: logN, t: Prime(length, logN)}
	rings := keys.Rings{Big: chain{logN, c.t, []int{40, 40}, []int{40}}.sketch(), CompLogN: logN, CompLevel: 1}
	l := &comp.Layout{
		Rows: length, Big: rings.Big, Small: rings.Big, Final: rings.Final(shrink), Level: 1,
		Sums: []int{sparsity + 1 + comp.Spare}, Paired: true,
	}
	cheapestBaby(l, 2, maxBaby)
	c, level, ok := c.bottom(logN, shrink, noise.Model{Params: rings.Big}.Fresh(), l)
	if ok {
		rings.CompLevel = level
		rings.Big, ok = c.withSpecial(1, len(c.q)).primes()
	}
	if !ok || rings.Validate(shrink) != nil {
		return nil, nil, errors.New("no secure ring of degree 2^13 compresses so long a vector")
	}
	l.Big, l.Small, l.Final = rings.Big, rings.Small(), rings.Final(shrink)
	return l, &keys.Spec{Engine: engine, Rings: rings, Comp: l.SmallKeys()}, nil
}

package keys

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gopdq/gopdq/internal/he"
)

func TestASetCoversOnlyWhatItsKeysServe(t *testing.T) {
	needed := func() *Spec {
		return &Spec{
			Engine: "lattigo",
			Rings:  Rings{Big: he.Params{LogN: 14, T: 65537, Q: []uint64{3, 5, 7}, P: []uint64{11, 13}}, CompLogN: 13, CompLevel: 1},
			Match:  []he.KeySpec{{Kind: he.Relin, Level: 1, Special: 2}, {Kind: he.Galois, Galois: 5, Level: 1, Special: 2}},
			Comp:   []he.KeySpec{{Kind: he.Switch, LogN: 12, Special: 1}},
		}
	}
	for name, c := range map[string]struct {
		change func(held *Spec)
		covers bool
	}{
		"the same":              {func(*Spec) {}, true},
		"a higher level":        {func(s *Spec) { s.Match[0].Level++ }, true},
		"a spare key, in front": {func(s *Spec) { s.Comp = append([]he.KeySpec{{Kind: he.Relin, Special: 1}}, s.Comp...) }, true},
		"a lower level":         {func(s *Spec) { s.Match[0].Level-- }, false},
		"fewer special primes":  {func(s *Spec) { s.Match[0].Special-- }, false},
		"another automorphism":  {func(s *Spec) { s.Match[1].Galois = 3 }, false},
		"a key in another list": {func(s *Spec) { s.Match, s.Comp = append(s.Match, s.Comp...), nil }, false},
		"another engine":        {func(s *Spec) { s.Engine = "helib" }, false},
		"another prime":         {func(s *Spec) { s.Big.Q[2] = 17 }, false},
		"another ring of Comp":  {func(s *Spec) { s.CompLogN++ }, false},
		"another level of Comp": {func(s *Spec) { s.CompLevel-- }, false},
	} {
		held := needed()
		c.change(held)
		assert.Equal(t, c.covers, held.Covers(needed()), name)
	}
}

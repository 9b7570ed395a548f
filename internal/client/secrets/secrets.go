// Package secrets draws a client's secret keys, and makes evaluation keys from them.
package secrets

import (
	"bytes"
	"context"
	"fmt"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// Secrets holds a secret key for each ring, by the logarithm of its degree. A
// byte is a coefficient plus one. Key files and encrypted tables store this form.
type Secrets map[int][]byte

// New draws the secrets of all three rings.
func New(engine he.Engine, r keys.Rings) (Secrets, error) {
	secrets := Secrets{}
	for _, p := range []he.Params{r.Big, r.Small(), r.Final()} {
		ring, err := engine.NewRing(p)
		if err != nil {
			return nil, err
		}
		coeffs, err := ring.SampleSecret()
		if err != nil {
			return nil, err
		}
		secrets[p.LogN] = make([]byte, len(coeffs))
		for i, c := range coeffs {
			secrets[p.LogN][i] = byte(c + 1)
		}
	}
	return secrets, nil
}

func (s Secrets) coeffs(logN int) ([]int8, error) {
	if len(s[logN]) != 1<<logN {
		return nil, fmt.Errorf("there is no secret key for the ring of degree 2^%d", logN)
	}
	coeffs := make([]int8, len(s[logN]))
	for i, b := range s[logN] {
		coeffs[i] = int8(b) - 1
	}
	return coeffs, nil
}

// In returns the secret of one ring.
func (s Secrets) In(engine he.Engine, p he.Params) (he.Secret, error) {
	ring, err := engine.NewRing(p)
	if err != nil {
		return nil, err
	}
	coeffs, err := s.coeffs(p.LogN)
	if err != nil {
		return nil, err
	}
	return ring.NewSecret(coeffs)
}

// Generate makes a key set, and returns it with the digest that names it. done
// hears of each key.
func (s Secrets) Generate(ctx context.Context, engine he.Engine, spec *keys.Spec, threads int, done func(share float64)) (message []byte, digest string, err error) {
	var secrets [2]he.Secret
	for i, p := range []he.Params{spec.Big, spec.Small()} {
		if secrets[i], err = s.In(engine, p); err != nil {
			return nil, "", err
		}
	}
	entries, total := spec.Entries(), spec.Size()
	encoded := make([][]byte, len(entries))
	err = par.For(ctx, threads, len(entries), func(i int) (err error) {
		e, secret := entries[i], secrets[0]
		if i >= len(spec.Match) {
			secret = secrets[1]
		}
		var target []int8
		if e.Spec.Kind == he.Switch {
			if target, err = s.coeffs(e.Spec.LogN); err != nil {
				return err
			}
		}
		key, err := secret.NewKey(e.Spec, target)
		for _, part := range key.Parts {
			encoded[i] = wire.AppendSeeded(encoded[i], part, e.Ring.KeyPrimes(e.Spec))
		}
		done(float64(len(encoded[i])) / float64(total))
		return err
	})
	if err != nil {
		return nil, "", err
	}
	out := bytes.NewBuffer(make([]byte, 0, total))
	w := wire.NewWriter(out, wire.Keys, spec)
	for _, key := range encoded {
		w.Bytes(key)
	}
	digest, err = w.Close()
	return out.Bytes(), digest, err
}

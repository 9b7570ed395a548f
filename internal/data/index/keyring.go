package index

import (
	"context"
	"crypto/rand"

	"github.com/cloudflare/circl/oprf"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/protocol/oblivious"
)

// Keyring is the PRF of one index under two-sided privacy. It outlasts the table's
// versions, and remembers the tokens of the last, so that a reload pays only for new keys.
type Keyring struct {
	server         oprf.VerifiableServer
	public, secret []byte
	tokens         map[oblivious.Input]oblivious.Token
}

// NewKeyring draws a key.
func NewKeyring() (*Keyring, error) {
	key, err := oprf.GenerateKey(oblivious.Suite, rand.Reader)
	if err != nil {
		return nil, err
	}
	secret, err := key.MarshalBinary()
	if err != nil {
		return nil, err
	}
	return KeyringOf(secret)
}

// KeyringOf returns the keyring with that Secret, and no tokens.
func KeyringOf(secret []byte) (k *Keyring, err error) {
	key := new(oprf.PrivateKey)
	if err := key.UnmarshalBinary(oblivious.Suite, secret); err != nil {
		return nil, err
	}
	k = &Keyring{server: oprf.NewVerifiableServer(oblivious.Suite, key), secret: secret}
	k.public, err = key.Public().MarshalBinary()
	return k, err
}

// Secret returns the key. Whoever has it can open every row of the index.
func (k *Keyring) Secret() []byte { return k.secret }

// Evaluate answers a client's blinded keys. It is safe for concurrent use.
func (k *Keyring) Evaluate(blinded []byte) ([]byte, error) {
	elements, err := oblivious.ParseElements(blinded)
	if err != nil {
		return nil, err
	}
	evaluation, err := k.server.Evaluate(&oprf.EvaluationRequest{Elements: elements})
	if err != nil {
		return nil, err
	}
	proof, err := evaluation.Proof.MarshalBinary()
	return append(oblivious.AppendElements(nil, evaluation.Elements), proof...), err
}

// learn makes the remembered tokens those of these inputs. done hears of each share
// of the work.
func (k *Keyring) learn(ctx context.Context, threads int, inputs []oblivious.Input, done func(share float64)) error {
	tokens := make(map[oblivious.Input]oblivious.Token, len(inputs))
	var fresh []oblivious.Input
	for _, input := range inputs {
		if token, known := k.tokens[input]; known {
			tokens[input] = token
		} else {
			fresh = append(fresh, input)
		}
	}
	made := make([]oblivious.Token, len(fresh))
	err := par.For(ctx, threads, len(fresh), func(i int) error {
		output, err := k.server.FullEvaluate(fresh[i][:])
		copy(made[i][:], output)
		done(1 / float64(len(fresh)))
		return err
	})
	if err != nil {
		return err
	}
	for i, input := range fresh {
		tokens[input] = made[i]
	}
	k.tokens = tokens
	return nil
}

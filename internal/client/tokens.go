package client

import (
	"bytes"
	"context"
	"crypto/rand"
	"time"

	"github.com/cloudflare/circl/oprf"
	"github.com/cloudflare/circl/zk/dleq"

	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/oblivious"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// tokens returns those of the keys that a query asks an oblivious index about. It
// always has Path.Keys evaluated, blinded, with random ones to make up the number.
func (c *call) tokens(ctx context.Context, p *Prepared) ([]oblivious.Token, error) {
	if c.evaluated.table == p.Table.Published { // a quota need not pay for an attempt twice
		return c.evaluated.tokens, nil
	}
	start := time.Now()
	inputs, padded := p.Path.Inputs(), make([][]byte, p.Path.Keys)
	for i := range padded {
		padded[i] = make([]byte, len(oblivious.Input{}))
		rand.Read(padded[i])
		if i < len(inputs) {
			copy(padded[i], inputs[i][:])
		}
	}
	c.veil(start, searchAllowance(p))
	outputs, err := c.evaluate(ctx, p, padded)
	if err != nil {
		return nil, err
	}
	tokens := make([]oblivious.Token, len(inputs))
	for i := range tokens {
		tokens[i] = oblivious.Token(outputs[i])
	}
	c.evaluated = evaluated{p.Table.Published, tokens}
	return tokens, nil
}

// evaluated is the tokens of a call, on the table with that digest.
type evaluated struct {
	table  string
	tokens []oblivious.Token
}

// evaluate runs the oblivious PRF. Whether the server's proof holds does not depend
// on the inputs, so a failure may end the query at once.
func (c *call) evaluate(ctx context.Context, p *Prepared, inputs [][]byte) ([][]byte, error) {
	var key oprf.PublicKey
	if err := key.UnmarshalBinary(oblivious.Suite, p.Path.Index.Oblivious.PublicKey); err != nil {
		return nil, damagedIndex(p, err)
	}
	prf := oprf.NewVerifiableClient(oblivious.Suite, &key)
	blinds, request, err := prf.Blind(inputs)
	if err != nil {
		return nil, err
	}
	header := p.Table.header()
	header.Lookup = &api.Lookup{Index: p.Path.Number, Keys: len(inputs)}
	var frame bytes.Buffer
	w := wire.NewWriter(&frame, wire.Query, header)
	w.Bytes(oblivious.AppendElements(nil, request.Elements))
	if _, err := w.Close(); err != nil {
		return nil, err
	}
	var reply []byte
	size := len(inputs) * oblivious.ElementBytes
	err = c.patiently(ctx, func() (err error) {
		reply, err = c.server.Evaluate(ctx, frame.Bytes(), int64(size+oblivious.ProofBytes))
		return err
	})
	if err != nil {
		return nil, err
	}
	c.stats.QueryBytes += int64(frame.Len())
	c.stats.AnswerBytes += int64(len(reply))
	evaluation := &oprf.Evaluation{Proof: &dleq.Proof{}}
	if len(reply) != size+oblivious.ProofBytes || evaluation.Proof.UnmarshalBinary(oblivious.Suite.Group(), reply[size:]) != nil {
		return nil, damagedIndex(p, oprf.ErrInvalidProof)
	}
	if evaluation.Elements, err = oblivious.ParseElements(reply[:size]); err != nil {
		return nil, damagedIndex(p, err)
	}
	outputs, err := prf.Finalize(blinds, evaluation)
	if err != nil {
		return nil, damagedIndex(p, err)
	}
	return outputs, nil
}

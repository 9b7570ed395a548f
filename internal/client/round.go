package client

import (
	"context"
	"errors"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/rounded"
)

// Round is one query and its answer, before anything is encrypted.
type Round struct {
	Table *Table
	// Header is the query's clear part, but for the name of the keys.
	Header   api.QueryHeader
	Keys     *keys.Spec
	Exchange api.Exchange
	// Messages are the plaintexts of the query's ciphertexts.
	Messages []he.Coeffs
	// Seconds estimates the server's work.
	Seconds float64
}

// header returns the start of a query's header on this table.
func (t *Table) header() api.QueryHeader {
	return api.QueryHeader{Engine: t.Schema.Engine, Table: t.Schema.Name, Schema: t.Published, Merges: t.merges}
}

// Round is the paper's Query, which sends (P, Enc(x), f). The predicate P and the
// function f are the shape, in the clear. The constants x become lookup tables.
func (p *Prepared) Round() *Round {
	header := p.Table.header()
	header.Shape, header.Choice = p.Shape, p.Plan.Choice
	if p.Table.view != nil {
		header.Outline = p.Table.view.digest
	}
	return &Round{
		Table: p.Table, Header: header, Keys: p.Plan.Keys, Exchange: api.ExchangeOf(p.Plan),
		Messages: p.Plan.Matcher.Messages(p.Constants), Seconds: p.Plan.Seconds,
	}
}

// round is Round, in a time that does not depend on the constants.
func (c *Client) round(p *Prepared) *Round {
	allowance := c.rehearse(func() { p.Plan.Matcher.Messages(match.Decoys(p.Table.Schema, &p.Shape.Where)) })
	defer c.veil(time.Now(), allowance)
	return p.Round()
}

// Encrypt returns the query under a key set, and the digest that its answer will name.
func (r *Round) Encrypt(own secrets.Secrets, keySet string) (message []byte, digest string, err error) {
	secret, err := own.In(r.Table.Engine, r.Keys.Big)
	if err != nil {
		return nil, "", err
	}
	cts := make([]he.Seeded, len(r.Messages))
	for i, m := range r.Messages {
		if cts[i], err = secret.Encrypt(m, len(r.Exchange.Primes)-1); err != nil {
			return nil, "", err
		}
	}
	header := r.Header
	header.Keys = keySet
	return r.Exchange.WriteQuery(header, cts)
}

// answer is what came back in a round, with the secrets that open it.
type answer struct {
	ciphertexts []rounded.Ciphertext
	secrets     secrets.Secrets
	keys        keyName
}

// exchange runs a round, with keys that it uploads first if the server has none.
// Its answer is to be read through last or between.
func (c *call) exchange(ctx context.Context, r *Round) (answer, error) {
	held, err := c.keys(ctx, r)
	if err != nil {
		return answer{}, err
	}
	query, digest, err := r.Encrypt(held.Secrets, held.Digest)
	if err != nil {
		return answer{}, err
	}
	c.stats.Prepare = time.Since(c.start)
	request := api.Request{Message: query, Limit: r.Exchange.AnswerLimit(), Progress: c.progress.stage(r.Seconds / (r.Seconds + c.later)), Seconds: r.Seconds}
	var reply api.Reply
	err = c.patiently(ctx, func() (err error) {
		reply, err = c.server.Answer(ctx, request)
		return err
	})
	if errors.Is(err, fault.ErrUnknownKeys) {
		c.lost = held.Digest
	}
	if err != nil {
		return answer{}, err
	}
	c.arrived = time.Now()
	header, cts, err := r.Exchange.ReadAnswer(r.Header.Engine, digest, reply.Message)
	if err != nil {
		return answer{}, err
	}
	s := &c.stats
	s.Answer += reply.Took
	s.QueryBytes += int64(len(query))
	s.AnswerBytes += int64(len(reply.Message))
	s.Ring, s.LogQP, s.Kernel, s.Engine = r.Keys.Big.N(), r.Keys.Big.LogQP(), header.Kernel, header.Engine
	return answer{cts, held.Secrets, keyName{c.entryName(r), held.Digest}}, nil
}

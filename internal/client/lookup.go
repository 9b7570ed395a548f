package client

import (
	"context"
	"errors"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/seek"
	"github.com/gopdq/gopdq/internal/client/selection"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/pages"
	"github.com/gopdq/gopdq/internal/protocol/pir"
)

// lookUp fetches the pages that a query's constants lead to. Its requests are the
// same whichever those are, and even if there are none.
func (c *call) lookUp(ctx context.Context, p *Prepared) (answer, reading, error) {
	c.stats.Access, c.stats.Engine = "index", p.Table.Schema.Engine
	directory, err := c.blob(ctx, p.Path.Index.Directory, &c.stats.DirectoryBytes)
	if err != nil {
		return answer{}, nil, err
	}
	seal := pages.NewSeal(nil, p.Table.Schema.Salt, p.Path.Number)
	if sealer := p.Table.sealer; sealer != nil {
		seal = sealer.Pages(p.Path.Number)
		if directory, err = sealer.OpenDirectory(directory, p.Path.Number); err != nil {
			return answer{}, nil, damagedIndex(p, err)
		}
	}
	find := p.Path.Start
	if p.Path.Index.Oblivious != nil {
		tokens, err := c.tokens(ctx, p)
		if err != nil {
			return answer{}, nil, err
		}
		find = func(directory []byte) (seek.Search, error) { return p.Path.StartOblivious(directory, tokens) }
	}
	start := time.Now()
	search, err := find(directory)
	if err != nil {
		return answer{}, nil, damagedIndex(p, err)
	}
	a, open, err := c.fetchPages(ctx, p, search.Pages, func() { c.veil(start, searchAllowance(p)) })
	return a, func() ([][]value.Value, int, error) {
		t := p.Table.Schema
		page, err := open()
		if err != nil {
			return nil, 0, damagedIndex(p, err)
		}
		found, matches, err := search.Finish(seal, page)
		if err != nil {
			return nil, 0, damagedIndex(p, err)
		}
		if !p.Shape.Aggregate() && matches > p.Shape.MaxRows {
			return nil, matches, tooMany(t, matches, p.Shape.MaxRows)
		}
		return seek.Fetched(&p.Shape, found, matches), matches, nil
	}, err
}

// searchAllowance is several times what it takes to find a lookup's pages and pick them.
func searchAllowance(p *Prepared) time.Duration {
	const perByte, perConstant, perCiphertext = 15 * time.Nanosecond, 10 * bindConstant, 150 * time.Microsecond
	allowance := leastAllowance + perByte*time.Duration(p.Path.Index.Directory.Bytes) + perConstant*time.Duration(p.Path.Constants())
	if l := p.Path.Layout; p.Path.Fetch == seek.Some {
		allowance += perCiphertext * time.Duration(l.Selectors*l.Queries())
	}
	return allowance
}

func damagedIndex(p *Prepared, cause error) error {
	if errors.Is(cause, fault.ErrQuery) { // an expression has failed on a row
		return cause
	}
	return fault.New(fault.ErrDamaged, "the answer from the index %s is damaged: %w\nhint: ask again, or go round the index with --scan",
		p.Table.Schema.IndexName(p.Path.Index.Columns), cause)
}

// pageSource returns a page that was asked for.
type pageSource = func(page int) []byte

// fetchPages gets at least the wanted pages, in the way that the path says. It calls veil
// between its work on their numbers and its first request. open decrypts them.
func (c *call) fetchPages(ctx context.Context, p *Prepared, wanted func() []int, veil func()) (a answer, open func() (pageSource, error), err error) {
	x := p.Path.Index
	if p.Path.Fetch == seek.Some {
		picked := selection.New(p.Path.Layout.Place(p.Table.Schema.Salt), wanted())
		r := p.LookupRound()
		if r.Messages, err = picked.Messages(); err != nil {
			return a, nil, err
		}
		veil()
		a, err = c.exchange(ctx, r)
		return a, func() (pageSource, error) {
			secret, err := a.secrets.In(p.Table.Engine, pir.Ring())
			if err != nil {
				return nil, err
			}
			return picked.Pages(secret, a.ciphertexts)
		}, err
	}
	veil()
	c.stats.Prepare = time.Since(c.start)
	var all []byte
	if p.Path.Fetch == seek.All {
		all, err = c.blob(ctx, x.Pages, &c.stats.AnswerBytes)
	}
	c.arrived = time.Now()
	return a, func() (pageSource, error) {
		if p.Path.Fetch == seek.None && len(wanted()) > 0 {
			return nil, pages.ErrDirectory
		}
		return func(page int) []byte { return all[page*x.PageBytes:][:x.PageBytes] }, nil
	}, err
}

// LookupRound returns the round that fetches pages privately, without its Messages.
func (p *Prepared) LookupRound() *Round {
	l, table := p.Path.Layout, *p.Table
	table.Own = nil // the pages are only bytes, so any secret serves
	header := table.header()
	header.Lookup = &api.Lookup{Index: p.Path.Number, Keys: p.Path.Keys, Choice: l.Choice}
	return &Round{Table: &table, Header: header, Keys: pir.Keys(header.Engine), Exchange: api.ExchangeOfLookup(l), Seconds: l.Seconds(p.Path.Prepared)}
}

package server

import (
	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/features"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/server/scan"
)

// Source is a table to serve: Clear or Encrypted. Equal sources are one table.
type Source interface {
	name() string
	// serve returns the table's schema, engine and rows.
	serve(o *Options) (*Served, error)
}

// Clear is a table that the server can read.
type Clear struct{ Table *table.Table }

func (c Clear) name() string { return c.Table.Name }

func (c Clear) serve(o *Options) (*Served, error) {
	engine, err := engines.Find(o.Engine)
	if err != nil {
		return nil, err
	}
	s := schema.Describe(c.Table, engine.Name(), schema.Policy{
		TwoSided: o.TwoSided,
		Search:   func(column string) bool { return o.Search.Allow(c.name(), column) },
		Return:   func(column string) bool { return o.Return.Allow(c.name(), column) },
	})
	return &Served{Schema: s, Engine: engine, Scan: scan.Clear{Table: features.New(s, c.Table)}}, nil
}

// Encrypted is a table that only its owner can read.
type Encrypted struct{ File *encrypted.File }

func (e Encrypted) name() string { return e.File.Schema.Name }

func (e Encrypted) serve(o *Options) (*Served, error) {
	if o.TwoSided {
		return nil, fault.Usage("%s is encrypted, so its one client owns it and two-sided privacy has no meaning\n"+
			"hint: serve it without --two-sided", e.name())
	}
	engine, err := engines.Find(e.File.Schema.Engine)
	return &Served{Schema: new(*e.File.Schema), Engine: engine, Scan: scan.Encrypted{File: e.File}}, err
}

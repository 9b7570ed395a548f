package server

import (
	"context"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/features"
	"github.com/gopdq/gopdq/internal/data/index"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/server/scan"
)

// Source is a table to serve: Clear or Encrypted. Equal sources are one table.
type Source interface {
	name() string
	// list adds the table to a catalog.
	list(c *schema.Catalog)
	// serve returns the table's schema, engine and rows.
	serve(ctx context.Context, o *Options) (*Served, error)
}

// Clear is a table that the server can read.
type Clear struct {
	Table *table.Table
	// Report says how its file was read. It may be nil.
	Report *report.Report
}

func (c Clear) name() string { return c.Table.Name }

func (c Clear) list(catalog *schema.Catalog) {
	if c.Table.Further {
		catalog.Further = append(catalog.Further, c.name())
	} else {
		catalog.Tables = append(catalog.Tables, c.name())
	}
	if c.Table.Alias != "" {
		catalog.Aliases[c.name()] = c.Table.Alias
	}
}

func (c Clear) serve(ctx context.Context, o *Options) (*Served, error) {
	engine, err := engines.Find(o.Engine)
	if err != nil {
		return nil, err
	}
	// A field's name comes from the cells, so an owner who hides any has to name it.
	offered := value.Offered(c.Table, func(name string, role table.Role) bool {
		return role != table.Field || !o.TwoSided && o.Return == nil || o.Search.Has(c.Table, name) || o.Return.Has(c.Table, name)
	})
	s := schema.Describe(offered, engine.Name(), schema.Policy{
		TwoSided: o.TwoSided,
		Search:   func(column string) bool { return o.Search.Allow(c.Table, column) },
		Return:   func(column string) bool { return o.Return.Allow(c.Table, column) },
	})
	if err := index.AddComputed(ctx, s, offered, o.Indexes); err != nil {
		return nil, err
	}
	if c.Report != nil && !o.TwoSided {
		s.Notes = c.Report.NotesWithout(c.withheld(o))
	}
	return &Served{Schema: s, Engine: engine, Scan: scan.Clear{Table: features.New(s, offered)}, readable: offered}, nil
}

// withheld lists the columns that may not be returned, whose cells a note might quote.
func (c Clear) withheld(o *Options) (names []string) {
	for _, column := range slices.Concat(c.Table.Columns, c.Table.Fields) {
		if !o.Return.Allow(c.Table, column.Name) {
			names = append(names, column.Name)
		}
	}
	return names
}

// Encrypted is a table that only its owner can read.
type Encrypted struct{ File *encrypted.File }

func (e Encrypted) name() string { return e.File.Schema.Name }

func (e Encrypted) list(catalog *schema.Catalog) { catalog.Tables = append(catalog.Tables, e.name()) }

func (e Encrypted) serve(_ context.Context, o *Options) (*Served, error) {
	if o.TwoSided {
		return nil, fault.Usage("%s is encrypted, so its one client owns it and two-sided privacy has no meaning\n"+
			"hint: serve it without --two-sided", e.name())
	}
	engine, err := engines.Find(e.File.Schema.Engine)
	t := &Served{Schema: new(*e.File.Schema), Engine: engine, Scan: scan.Encrypted{File: e.File}, log: e.File.Log}
	t.Schema.Indexes = nil
	for i, x := range e.File.Indexes {
		t.addIndex(&index.Built{Index: e.File.Schema.Indexes[i], PageData: x.Pages, DirectoryData: x.Directory}, nil)
	}
	return t, err
}

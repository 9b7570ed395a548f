package pdq

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/vault"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/protocol/match"
)

// served is a table as a server offers it.
type served struct {
	schema *schema.Schema
	// published is the schema's JSON, and digest its SHA-256.
	published []byte
	digest    string
	engine    he.Engine

	index  *match.Index // in the clear
	sealed *vault.File  // or encrypted
}

func serve(t *Table, o *ServerOptions) (s *served, err error) {
	s = &served{sealed: t.sealed}
	if t.sealed != nil {
		if o.TwoSided {
			return nil, optionError("%s is encrypted, so its one client owns it and two-sided privacy has no meaning\n"+
				"hint: serve it without --two-sided", t.name)
		}
		s.schema = new(*t.sealed.Schema)
		s.engine, err = engines.Find(s.schema.Engine)
	} else if s.engine, err = engines.Find(o.Engine); err == nil {
		s.schema = schema.Describe(t.clear, s.engine.Name(), schema.Policy{
			TwoSided: o.TwoSided,
			Search:   func(column string) bool { return listed(o.Search, t.name, column) },
			Return:   func(column string) bool { return listed(o.Return, t.name, column) },
		})
		s.index = match.NewIndex(s.schema, t.clear)
	}
	if err != nil {
		return nil, err
	}
	s.schema.MaxRows = o.MaxRows
	s.published, err = json.Marshal(s.schema)
	s.digest = schema.DigestOfBytes(s.published)
	return s, err
}

// listed reports whether a list of columns has this one. The nil list has all.
func listed(list []string, table, column string) bool {
	return list == nil || slices.ContainsFunc(list, func(name string) bool {
		return strings.EqualFold(name, column) || strings.EqualFold(name, table+"."+column)
	})
}

// checkListed refuses a name that is no column, since a misspelled restriction
// would not be the one that the owner meant.
func checkListed(list []string, tables []*Table) error {
	for _, name := range list {
		if !slices.ContainsFunc(tables, func(t *Table) bool {
			return t.clear != nil && slices.ContainsFunc(t.clear.Columns, func(c *table.Column) bool { return listed([]string{name}, t.name, c.Name) })
		}) {
			return optionError("there is no column %q\nhint: pdq schema lists the columns", name)
		}
	}
	return nil
}

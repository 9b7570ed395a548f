package load

import (
	"bufio"
	"fmt"
	"io"

	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/parquet"
	"github.com/gopdq/gopdq/internal/data/load/postgres"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/table"
)

// readParquet holds the file in memory, since it is read from its end.
func (l *loader) readParquet(in *bufio.Reader) (*grid.Grid, error) {
	data, err := io.ReadAll(in)
	if err != nil {
		return nil, err
	}
	return parquet.Read(l.ctx, l.file, data, func(column string) bool {
		kind, ok := l.hints.Types[table.Fold(column)]
		return ok && kind == table.Text
	})
}

// loadPostgres reads the tables that --table names, or else the query's. It never
// reads all that there are, since a database holds more than is meant to be served.
func (l *loader) loadPostgres(url string) (tables []Loaded, err error) {
	names := l.tables
	if i := grid.IndexOfName(names, l.from); i >= 0 && !l.all {
		names = names[i : i+1]
	} else if len(names) == 0 && l.from != "" {
		names = []string{l.from}
	}
	err = postgres.With(l.ctx, url, func(db *postgres.Database) error {
		if len(names) == 0 {
			return fmt.Errorf("%w: no table is named\nhint: name one with --table; %s", ErrOption, db.Choices())
		} else if len(names) > 1 && !l.all {
			return fmt.Errorf("%w: only one table can be read here\nhint: give --table once", ErrOption)
		}
		for _, name := range names {
			g, own, err := db.ReadTable(l.file, name)
			var t Loaded
			if err == nil {
				t, err = l.finish(own, g)
			}
			if err != nil {
				return fmt.Errorf("table %s: %w", report.Quote(name), err)
			}
			tables = append(tables, t)
		}
		return l.checkTypes()
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", render.Safe(postgres.Redact(url)), err)
	}
	return tables, nil
}

package load

import (
	"bufio"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/load/sqlite"
	"github.com/gopdq/gopdq/internal/data/table"
)

// readDatabase reads the tables that are wanted. The one that goes by the file's
// name comes first, and the others have their own names.
func (l *loader) readDatabase(in *bufio.Reader) (tables []Loaded, err error) {
	err = sqlite.With(l.ctx, l.path, in, func(db *sqlite.Database) error {
		names, main, err := l.chooseTables(db.Tables)
		if err != nil {
			return err
		}
		var failures []error
		for _, name := range names {
			t, err := l.readDatabaseTable(db, name, name == main)
			switch {
			case err == nil:
				t.Further = l.all && main != "" && name != main
				tables = append(tables, t)
			case len(names) == 1 || name == main || l.ctx.Err() != nil:
				return err
			default:
				failures = append(failures, fmt.Errorf("table %s: %w", report.Quote(name), err))
			}
		}
		if tables == nil {
			return failures[0]
		}
		for _, err := range failures {
			cause, _, _ := strings.Cut(err.Error(), "\n")
			tables[0].Note("%s; that table was left out", cause)
		}
		return nil
	})
	return tables, err
}

// chooseTables returns those to read, and the one that goes by the file's name, if any.
func (l *loader) chooseTables(all []string) (names []string, main string, err error) {
	switch like := grid.IndexOfName(all, l.name); {
	case len(all) == 0:
		return nil, "", errors.New("the database holds no table\nhint: views are not read; store the rows with CREATE TABLE ... AS SELECT")
	case l.sheet != "":
		i, err := grid.NamedSheet(all, l.sheet)
		return all[i : i+1], all[i], err
	case len(all) == 1:
		return all, all[0], nil
	case like >= 0:
		main = all[like]
		all = slices.Concat(all[like:like+1], all[:like], all[like+1:])
	}
	switch from := grid.IndexOfName(all, l.from); {
	case l.all:
		return all, main, nil
	case from >= 0 && l.from != "":
		return all[from : from+1], main, nil
	case main == "":
		return nil, "", fmt.Errorf("the database holds %d tables\nhint: choose one with --sheet, or in the query with FROM: %s", len(all), report.Listed(all, 20))
	}
	l.file.Report.Note("of %d tables, %s was read; FROM or --sheet names another: %s", len(all), report.Quote(main), report.Listed(all[1:], 20))
	return all[:1], main, nil
}

func (l *loader) readDatabaseTable(db *sqlite.Database, name string, main bool) (Loaded, error) {
	g, err := db.ReadTable(l.file, name)
	if err != nil {
		return Loaded{}, err
	}
	name = strings.ToValidUTF8(name, "\uFFFD")
	if !main {
		return l.finish(name, g)
	}
	t, err := l.finish(l.name, g)
	if err == nil && table.Fold(name) != table.Fold(l.name) {
		t.Alias = name
	}
	return t, err
}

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
			case len(names) == 1 || len(l.tables) > 0 || name == main || l.ctx.Err() != nil:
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

// chooseTables returns those to read, and the one that goes by the file's name, if
// any. A file's name that stands for one table never gives away the others.
func (l *loader) chooseTables(all []string) (names []string, main string, err error) {
	if len(all) == 0 {
		return nil, "", errors.New("the database holds no table\nhint: views are not read; store the rows with CREATE TABLE ... AS SELECT")
	}
	if l.sheet != "" {
		i, err := grid.NamedSheet(all, l.sheet)
		return all[i : i+1], all[i], err
	}
	names, err = l.namedTables(all)
	if err != nil {
		return nil, "", err
	} else if len(names) == 1 {
		return names, names[0], nil
	}
	if like := grid.IndexOfName(names, l.name); like >= 0 {
		main = names[like]
		names = slices.Concat(names[like:like+1], names[:like], names[like+1:])
	}
	switch from := grid.IndexOfName(names, l.from); {
	case l.all && (main == "" || len(l.tables) > 0):
		return names, main, nil
	case from >= 0 && l.from != "":
		return names[from : from+1], main, nil
	case main == "":
		return nil, "", fmt.Errorf("the database holds %d tables\nhint: choose one with --sheet, or in the query with FROM: %s", len(names), report.Listed(names, 20))
	}
	l.file.Report.Note("of %d tables, %s was read; --table names others", len(all), report.Quote(main))
	return names[:1], main, nil
}

// namedTables returns those that --table names, or without it all.
func (l *loader) namedTables(all []string) (names []string, err error) {
	for _, name := range l.tables {
		i := grid.IndexOfName(all, name)
		if i < 0 {
			return nil, report.BadOption("--table", name, "the file holds "+report.Listed(all, 20))
		} else if !slices.Contains(names, all[i]) {
			names = append(names, all[i])
		}
	}
	if names == nil {
		return all, nil
	}
	return names, nil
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

package sqlite

import (
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/table"
)

// declare follows section 3.1 of SQLite's "Datatypes In SQLite".
func declare(typeName string, strict bool) grid.Declaration {
	typeName = strings.ToUpper(typeName)
	has := func(part string) bool { return strings.Contains(typeName, part) }
	d := grid.Declaration{Affinity: table.ToNumber, Boolean: has("BOOL")}
	switch {
	case has("INT"):
	case has("CHAR") || has("CLOB") || has("TEXT"):
		d.Affinity = ""
	case has("BLOB") || typeName == "" || strict && typeName == "ANY":
		d.Affinity = table.ToNothing
	}
	return d
}

func quoteName(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// ReadTable returns a fork of file that holds the table of that name.
func (d *Database) ReadTable(file *grid.Grid, name string) (*grid.Grid, error) {
	g := file.Fork(grid.FromDatabase)
	g.Report.Fact("format", "SQLite")
	g.Report.Fact("sheet", "%s", name)
	selected, err := d.declareColumns(name, g)
	if err != nil {
		return nil, err
	}
	rows, err := d.conn.QueryContext(d.ctx, "SELECT "+strings.Join(selected, ", ")+" FROM "+quoteName(name)+" NOT INDEXED")
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	return g, copyRows(g, rows)
}

// declareColumns adds a table's columns to the grid, and returns the SQL that selects each.
func (d *Database) declareColumns(name string, g *grid.Grid) ([]string, error) {
	var said report.Remarks
	names, namesErr := d.queryTexts("SELECT name FROM pragma_table_xinfo(?)", name)
	types, typesErr := d.queryTexts("SELECT type FROM pragma_table_xinfo(?)", name)
	strict, strictErr := d.queryTexts("SELECT name FROM pragma_table_list(?) WHERE strict", name)
	if err := errors.Join(namesErr, typesErr, strictErr); err != nil {
		return nil, err
	}
	selected := make([]string, len(names))
	for i, column := range names {
		if err := g.AddColumn(strings.ToValidUTF8(column, "\uFFFD")); err != nil {
			return nil, err
		}
		collation, known := d.collationOf(name, column)
		if !known {
			said.Add(column, "", "its collation is none of SQLite's own, so it compares by code point")
		} else if collation != "" {
			said.Add(column, "collation", "%s", strings.ToUpper(string(collation)))
		}
		g.Columns[i].Declared = declare(types[i], strict != nil)
		g.Columns[i].Declared.Collation = collation
		selected[i] = "+" + quoteName(column) // hides the declared type, by which the driver would rewrite dates
	}
	said.AddTo(&g.Report)
	return selected, nil
}

// collationOf has SQLite show a column's collation, which no pragma names: a UNION
// drops the texts that are equal by the collation of its first SELECT.
func (d *Database) collationOf(name, column string) (collation table.Collation, known bool) {
	counted, err := d.queryTexts("SELECT count(*) FROM (SELECT " + quoteName(column) + " FROM " + quoteName(name) +
		" WHERE 0 UNION VALUES ('a'), ('A'), ('a '), ('a  '))")
	if err != nil {
		return "", false
	}
	return map[string]table.Collation{"3": table.NoCase, "2": table.RTrim}[counted[0]], true
}

func copyRows(g *grid.Grid, rows *sql.Rows) error {
	values, targets := make([]any, len(g.Columns)), make([]any, len(g.Columns))
	for i := range values {
		targets[i] = &values[i]
	}
	var size int64
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		for i, value := range values {
			if value == nil {
				continue
			}
			column := g.Columns[i]
			c, err := cellOf(value)
			if err != nil {
				return fmt.Errorf("row %d, column %s: %w", g.Rows+1, report.Quote(column.Name), err)
			}
			column.PutExact(g.Rows, c)
			size += int64(len(c.Text))
		}
		if err := errors.Join(g.EndRow(g.Rows+1), g.Limits.CheckBytes(size)); err != nil {
			return err
		}
	}
	return rows.Err()
}

// cellOf spells a value that is not NULL.
func cellOf(value any) (c grid.Cell, err error) {
	switch v := value.(type) {
	case int64:
		c = grid.Cell{Text: strconv.FormatInt(v, 10), Storage: grid.AsNumber}
	case float64:
		c = grid.Cell{Text: strconv.FormatFloat(v+0, 'f', -1, 64), Storage: grid.AsFloat} // adding 0 makes 0 of -0
	case []byte:
		c = grid.Cell{Text: "0x" + hex.EncodeToString(v), Storage: grid.AsBlob}
	case string:
		c.Text = v
	}
	if len(c.Text) > grid.MaxCell {
		return c, grid.ErrCell
	}
	if !utf8.ValidString(c.Text) {
		return c, errors.New("the text is not valid UTF-8\nhint: mend that cell")
	}
	return c, nil
}

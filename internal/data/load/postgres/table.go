package postgres

import (
	"cmp"
	"errors"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/table"
)

// reading is how a type's values are held. respell, if not nil, turns PostgreSQL's
// text into the grid's.
type reading struct {
	grid.Type
	respell func(string) string
}

// readings has the types that compare here as they do there. A result names a
// domain by its base type.
var readings = map[uint32]reading{
	pgtype.TextOID: {Type: grid.Texts}, pgtype.VarcharOID: {Type: grid.Texts}, pgtype.BPCharOID: {Type: grid.Texts},
	pgtype.NameOID: {Type: grid.Texts}, pgtype.UUIDOID: {Type: grid.Texts},
	pgtype.Int2OID: {Type: grid.Integers}, pgtype.Int4OID: {Type: grid.Integers}, pgtype.Int8OID: {Type: grid.Integers}, pgtype.OIDOID: {Type: grid.Integers},
	pgtype.DateOID: {Type: grid.Moments}, pgtype.TimestampOID: {Type: grid.Moments}, pgtype.TimestamptzOID: {Type: grid.Moments},
	pgtype.NumericOID: {grid.Decimals, respellNumeric},
	pgtype.Float4OID:  {grid.Decimals, respellFloat},
	pgtype.Float8OID:  {grid.Decimals, respellFloat},
	pgtype.BoolOID:    {grid.Booleans, strings.NewReplacer("t", "1", "f", "0").Replace},
	pgtype.ByteaOID:   {grid.Blobs, func(s string) string { return "0" + strings.TrimPrefix(s, `\`) }},
}

func respellNumeric(s string) string {
	if strings.HasSuffix(s, "Infinity") {
		return respellFloat(s)
	} else if strings.Contains(s, ".") {
		return strings.TrimSuffix(strings.TrimRight(s, "0"), ".")
	}
	return s
}

func respellFloat(s string) string {
	x, _ := strconv.ParseFloat(s, 64) // it reads all that PostgreSQL prints
	return grid.SpellFloat(x, 64)
}

// ReadTable returns a fork of parent that holds a table or view, and its own name.
func (d *Database) ReadTable(parent *grid.Grid, name string) (*grid.Grid, string, error) {
	r, err := d.find(name)
	if err != nil {
		return nil, "", err
	}
	g := parent.Fork(grid.FromDatabase)
	g.Report.Fact("format", "PostgreSQL")
	// This locks the table, so its columns stay as they are described.
	all, err := d.conn.Prepare(d.ctx, "", "SELECT * FROM "+r.spelling, nil)
	if err != nil {
		return nil, "", err
	}
	if err := d.declare(g, r, all.Fields); err != nil {
		return nil, "", err
	}
	rows := d.conn.ExecParams(d.ctx, all.SQL, nil, nil, nil, nil)
	for rows.NextRow() {
		if err := putRow(g, all.Fields, rows.Values()); err != nil {
			return nil, "", err // closing the connection drops the rest
		}
	}
	_, err = rows.Close()
	return g, r.name, err
}

func putRow(g *grid.Grid, fields []pgconn.FieldDescription, cells [][]byte) error {
	for i, cell := range cells {
		if cell == nil {
			continue
		}
		text := string(cell)
		if respell := readings[fields[i].DataTypeOID].respell; respell != nil {
			text = respell(text)
		}
		if err := g.Columns[i].PutTyped(g.Rows, text); err != nil {
			return err
		}
	}
	return errors.Join(g.EndRow(g.Rows+1), g.Limits.CheckBytes(g.Bytes()))
}

const attributes = `SELECT pg_catalog.format_type(a.atttypid, a.atttypmod),
	pg_catalog.quote_ident(n.nspname) || '.' || pg_catalog.quote_ident(c.collname)
FROM pg_catalog.pg_attribute a
LEFT JOIN pg_catalog.pg_collation c ON c.oid = a.attcollation LEFT JOIN pg_catalog.pg_namespace n ON n.oid = c.collnamespace
WHERE a.attrelid = $1 AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum`

func (d *Database) declare(g *grid.Grid, r relation, fields []pgconn.FieldDescription) error {
	described, err := d.query(attributes, r.oid)
	if err != nil {
		return err
	} else if len(described) != len(fields) {
		return errors.New("the table was altered while it was read\nhint: read it again")
	}
	var said report.Remarks
	for i, field := range fields {
		if err := g.AddColumn(field.Name); err != nil {
			return err
		}
		declared, typeName, collation := &g.Columns[i].Declared, described[i][0], described[i][1]
		reading, known := readings[field.DataTypeOID]
		declared.Type = cmp.Or(reading.Type, grid.Texts)
		if field.DataTypeOID == pgtype.BPCharOID {
			declared.Collation = table.RTrim
		}
		if !known {
			said.Add(field.Name, "", "the type %s is read as PostgreSQL prints it, and compares as text", typeName)
		} else if collation != "" {
			if note, err := d.noteOn(collation); err != nil {
				return err
			} else if note != "" {
				said.Add(field.Name, "", "%s", note)
			}
		}
	}
	said.AddTo(&g.Report)
	return nil
}

// noteOn tries a collation out, since the catalog names them differently in each version.
func (d *Database) noteOn(collation string) (string, error) {
	tried, err := d.query(strings.ReplaceAll("SELECT 'B' < 'a' COLLATE $ AND '9' > '10' COLLATE $, 'a' = 'A' COLLATE $", "$", collation))
	switch {
	case err != nil:
		return "", err
	case tried[0][1] == "t":
		return "PostgreSQL ignores letter case here, and pdq does not", nil
	case tried[0][0] != "t":
		return "< and ORDER BY go by code point, and not by PostgreSQL's collation", nil
	}
	return "", nil
}

package proxy

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/gopdq/gopdq/internal/client/proxy/dialect"
)

// portal is a statement with its arguments. It runs once, and may be read in pieces.
type portal struct {
	statement statement
	args      []any
	formats   formats
	// columns are those that the client expects, if any, until it has run.
	columns columns
	result  *result
}

// formats has none for all text, one for all values, or one for each.
type formats []int16

func (f formats) fit(values int) bool {
	unknown := func(code int16) bool { return code != pgtype.TextFormatCode && code != pgtype.BinaryFormatCode }
	return (len(f) <= 1 || len(f) == values) && !slices.ContainsFunc(f, unknown)
}

func (f formats) of(i int) int16 {
	if len(f) == 0 {
		return pgtype.TextFormatCode
	}
	return f[min(i, len(f)-1)]
}

// columns has no names for a statement that returns no rows. The types are those of
// a client.Result.
type columns struct{ names, types []string }

// settle gives the columns that have no type one that holds all their cells.
func (c columns) settle(rows [][]any) {
	for i := range c.types {
		if c.types[i] != "" {
			continue
		}
		for _, row := range rows {
			c.types[i] = widened(c.types[i], row[i])
		}
		c.types[i] = cmp.Or(c.types[i], "text")
	}
}

func widened(typeName string, cell any) string {
	own := "text"
	switch cell.(type) {
	case nil:
		return typeName
	case int64:
		own = "integer"
	case float64, json.Number:
		own = "decimal"
	case time.Time:
		own = "date"
	}
	switch [2]string{min(own, typeName), max(own, typeName)} {
	case [2]string{"", own}, [2]string{own, own}:
		return own
	case [2]string{"decimal", "integer"}:
		return "decimal"
	}
	return "text"
}

func (c columns) message(f formats) pgproto3.BackendMessage {
	if c.names == nil {
		return &pgproto3.NoData{}
	}
	m := &pgproto3.RowDescription{}
	for i, name := range c.names {
		m.Fields = append(m.Fields, pgproto3.FieldDescription{
			Name: []byte(safe(name)), DataTypeOID: dialect.OID(c.types[i]), DataTypeSize: -1, TypeModifier: -1, Format: f.of(i),
		})
	}
	return m
}

// holds reports whether a client that expects c can read a result with other's columns.
func (c columns) holds(other columns) bool {
	return slices.Equal(c.names, other.names) && slices.EqualFunc(c.types, other.types, func(expected, got string) bool {
		return expected == got || expected == "" || expected == "text" || got == ""
	})
}

func (s *session) run(ctx context.Context, p *portal) error {
	if p.result != nil {
		return nil
	}
	if timeout := s.settings.current().timeout; timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	r, err := p.statement.run(ctx, p.args)
	if err != nil {
		return cmp.Or(interruption(ctx), err)
	}
	if p.columns.names == nil {
		p.columns = r.columns
	} else if !p.columns.holds(r.columns) { // in PostgreSQL's words, on which drivers prepare it again
		return dialect.Errorf(dialect.FeatureNotSupported, "cached plan must not change result type\nhint: the table has changed; prepare the statement again")
	}
	p.columns.settle(r.rows)
	p.result = r
	return nil
}

// send sends up to limit of the rows that are left, or without a limit all.
func (s *session) send(p *portal, limit int) (err error) {
	r := p.result
	rows := r.rows
	if limit > 0 {
		rows = rows[:min(limit, len(rows))]
	}
	r.rows = r.rows[len(rows):]
	for _, row := range rows {
		values := make([][]byte, len(row))
		for i, cell := range row {
			if values[i], err = s.types.Encode(dialect.OID(p.columns.types[i]), p.formats.of(i), cell); err != nil {
				return err
			}
		}
		s.wire.Send(&pgproto3.DataRow{Values: values})
	}
	if len(r.rows) > 0 {
		s.wire.Send(&pgproto3.PortalSuspended{})
	} else {
		s.wire.Send(&pgproto3.CommandComplete{CommandTag: []byte(cmp.Or(r.tag, fmt.Sprint("SELECT ", len(rows))))})
	}
	return nil
}

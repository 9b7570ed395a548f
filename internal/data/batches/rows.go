package batches

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/pages"
)

// A batch is its number of rows, and then for each Named column each cell in its
// canonical spelling, as a spelled cell of a page. So it owes nothing to the widths of
// the table that it joins.

// Named returns the columns that a table's file gave, and not those derived from them.
func Named(s *schema.Schema) []schema.Column {
	return slices.DeleteFunc(slices.Clone(s.Columns), func(c schema.Column) bool { return c.Role.Derived() })
}

// Encode returns the batch of some rows, if they fit a table's columns.
func Encode(s *schema.Schema, t *table.Table) ([]byte, error) {
	columns, err := match(s, t)
	if err != nil {
		return nil, err
	}
	batch := binary.AppendUvarint(nil, uint64(t.Rows))
	for _, c := range columns {
		for row := range t.Rows {
			batch = pages.AppendText(batch, c.String(row), c.Null(row))
		}
	}
	return batch, nil
}

var errBatch = errors.New("a batch of its appended rows is malformed")

// Decode returns the rows of a batch.
func Decode(s *schema.Schema, batch []byte) (*table.Table, error) {
	rows, read := binary.Uvarint(batch)
	if read <= 0 || rows > uint64(len(batch)) {
		return nil, errBatch
	}
	b, batch := NewBuilder(s, int(rows)), batch[read:]
	for column := range b.columns {
		for range rows {
			cell, rest, err := pages.CutText(batch)
			if err != nil || !b.add(column, string(cell), cell == nil) {
				return nil, errBatch
			}
			batch = rest
		}
	}
	return b.Table()
}

// Builder makes a table with the Named columns of a schema.
type Builder struct {
	name     string
	rows     int
	columns  []schema.Column
	builders []*table.Builder
}

// NewBuilder starts one of that many rows.
func NewBuilder(s *schema.Schema, rows int) *Builder {
	b := &Builder{name: s.Name, rows: rows, columns: Named(s)}
	for _, c := range b.columns {
		b.builders = append(b.builders, table.NewBuilder(c.Name, c.Kind, rows))
	}
	return b
}

// Add appends a row, which starts with the cells of the Named columns.
func (b *Builder) Add(row []value.Value) error {
	for column, v := range row[:len(b.columns)] {
		text := v.Text
		if v.IsNumber() && v.Num.IsInt() {
			text = v.Num.Num().String()
		} else if v.IsNumber() {
			text = v.String()
		}
		if !b.add(column, text, v.IsNull()) {
			return fmt.Errorf("column %q cannot hold %.40q", b.columns[column].Name, text)
		}
	}
	return nil
}

func (b *Builder) add(column int, text string, null bool) bool {
	switch kind, builder := b.columns[column].Kind, b.builders[column]; {
	case null:
		builder.AddNull()
	case kind == table.Text:
		builder.AddExact(text)
		return utf8.ValidString(text)
	case kind == table.Date:
		day, err := time.Parse(time.DateOnly, text)
		builder.AddDate(table.Days(day))
		return err == nil
	default:
		n, ok := table.ScanNumber(text)
		builder.AddNumber(n)
		return ok
	}
	return true
}

// Table ends the building. Each column compares as the schema's does.
func (b *Builder) Table() (*table.Table, error) {
	t := &table.Table{Name: b.name, Rows: b.rows}
	for i, described := range b.columns {
		c, err := b.builders[i].Column()
		if err != nil {
			return nil, fmt.Errorf("column %q: %w", described.Name, err)
		}
		c.Role, c.Traits = described.Role, described.Traits
		if described.Kind == table.Decimal {
			c.Kind = table.Decimal
		}
		if c.Role == table.Field {
			t.Fields = append(t.Fields, c)
		} else {
			t.Columns = append(t.Columns, c)
		}
	}
	return t, nil
}

// Columns returns the cells of a batch for each column of its table's schema, the
// derived ones too.
func Columns(s *schema.Schema, batch *table.Table) ([]*table.Column, error) {
	offered := value.Offered(batch, func(string, table.Role) bool { return true }).Columns
	columns := make([]*table.Column, len(s.Columns))
	for i, described := range s.Columns {
		at := slices.IndexFunc(offered, func(c *table.Column) bool { return c.Name == described.Name && c.Role == described.Role })
		if at < 0 {
			return nil, fmt.Errorf("column %q has a new cell that cannot be compared or summed as its others are", described.Name)
		}
		columns[i] = offered[at]
	}
	return columns, nil
}

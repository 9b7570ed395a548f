package sqldriver

import (
	"database/sql/driver"
	"io"
	"strings"

	"github.com/gopdq/gopdq/client"
)

type rows struct {
	result *client.Result
	next   int
}

func (r *rows) Columns() []string { return r.result.Columns }
func (r *rows) Close() error      { return nil }

func (r *rows) ColumnTypeDatabaseTypeName(column int) string {
	return strings.ToUpper(r.result.Types[column])
}

func (r *rows) Next(row []driver.Value) error {
	if r.next == len(r.result.Rows) {
		return io.EOF
	}
	for i, cell := range r.result.Rows[r.next] {
		if exact, ok := cell.(client.Decimal); ok {
			cell = exact.String()
		}
		row[i] = cell
	}
	r.next++
	return nil
}

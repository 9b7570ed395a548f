// Package sqltest draws random tables and queries, and asks a real SQLite what
// their results are.
package sqltest

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"
)

// Columns are those of every drawn table, t. The column id is its row number.
var Columns = []string{"id", "small", "wide", "price", "day", "kind", "name", "note"}

// Drawer draws one table, and then queries about it.
type Drawer struct {
	*rand.Rand
	Rows [][]any
	// Encrypted keeps to what an encrypted table can answer.
	Encrypted bool
	// Unplaced orders every result completely.
	Unplaced bool
	// Leaky has Analysis leave public() out at times, and list in Secrets the constants
	// that the server must not see.
	Leaky   bool
	Secrets []string

	args []any
	// testing says that a condition is being drawn.
	testing bool
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

// New draws a table of that many rows.
func New(seed uint64, rows int) *Drawer {
	d := &Drawer{Rand: rand.New(rand.NewPCG(seed, 1))}
	nulls := pick(d.Rand, 0, 0.1, 0.5)
	for id := range rows {
		row := []any{int64(id)}
		for _, column := range Columns[1:] {
			row = append(row, d.cell(column))
			if id > 0 && d.Float64() < nulls {
				row[len(row)-1] = nil
			}
		}
		d.Rows = append(d.Rows, row)
	}
	return d
}

func (d *Drawer) text(most int) string {
	var text strings.Builder
	for range d.IntN(most + 1) {
		text.WriteString(pick(d.Rand, "a", "a", "b", "b", "A", "B", "c", "é", "É", "中", "😀", "%", "_", "'", " ", "1", "\x00"))
	}
	return text.String()
}

func (d *Drawer) cell(column string) any {
	switch column {
	case "id":
		return int64(d.IntN(len(d.Rows)+2) - 1)
	case "small":
		return int64(d.IntN(12) - 4)
	case "wide":
		return pick(d.Rand, math.MinInt64, math.MaxInt64, math.MinInt64+1, 0, -1, 1<<32, d.Int64(), -d.Int64N(1<<40))
	case "price":
		return json.Number(fmt.Sprintf("%s%d.%s", pick(d.Rand, "", "", "-"), d.IntN(20), pick(d.Rand, "0", "5", "25", "125", "75")))
	case "day":
		return time.Date(1969+d.IntN(3), time.Month(1+d.IntN(2)), 1+d.IntN(12), 0, 0, 0, 0, time.UTC)
	case "kind":
		return pick(d.Rand, "", "ab", "Ab", "b", "中", "10", "9")
	case "name":
		return d.text(4)
	}
	if d.IntN(25) == 0 { // a few long cells that differ late
		return "abababab" + d.text(9)
	}
	return d.text(pick(d.Rand, 1, 2, 4))
}

func (d *Drawer) column() string { return pick(d.Rand, Columns...) }

// constant returns the SQL of a value near those of a column.
func (d *Drawer) constant(column string) string {
	v := d.cell(column)
	for i, name := range Columns {
		if name == column && d.IntN(3) > 0 && len(d.Rows) > 0 {
			v = pick(d.Rand, d.Rows...)[i]
		}
	}
	switch d.IntN(12) {
	case 0:
		return pick(d.Rand, "NULL", "''", "0", "9", "10", "-0.001", "2.5", "3.0001", "1e30", "-1e30", "'3'", "' 2.5 '", "1970", "'1970'",
			"'1970-01'", "'zzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzz'", "'abababababababababababababababababababab'", "1 + 2")
	case 1:
		v = d.cell(pick(d.Rand, "small", "kind", "day"))
	}
	return d.spell(v)
}

func (d *Drawer) spell(v any) string {
	if day, ok := v.(time.Time); ok {
		v = day.Format(time.DateOnly)
	}
	if _, decimal := v.(json.Number); !decimal && (d.IntN(5) == 0 || strings.Contains(fmt.Sprint(v), "\x00")) {
		d.args = append(d.args, v)
		return "?"
	}
	switch v := v.(type) {
	case nil:
		return "NULL"
	case string:
		return "'" + strings.ReplaceAll(v, "'", "''") + "'"
	}
	return fmt.Sprint(v)
}

func (d *Drawer) not() string { return pick(d.Rand, "", "", "NOT ") }

func (d *Drawer) like() string {
	column := pick(d.Rand, "name", "name", "note", "note", "kind", "day", "small", "price")
	var pattern string
	if d.Encrypted {
		column = pick(d.Rand, "name", "note", "kind", "day")
		pattern = pick(d.Rand, "", "a", "A", "ab", "é", "中", "1970", "1970-01-0", "b!%", "!_") + pick(d.Rand, "%", "%", "")
		return fmt.Sprintf("%s %sLIKE %s ESCAPE '!'", column, d.not(), d.spell(pattern))
	}
	for range d.IntN(6) {
		pattern += pick(d.Rand, "%", "%", "%", "_", "a", "a", "b", "B", "é", "中", "😀", "1", "-", ".", "5", "!%", "!_", "!", "z", "aaaa", "abababab")
	}
	if d.IntN(30) == 0 {
		return fmt.Sprintf("%s %sLIKE NULL", column, d.not())
	}
	return fmt.Sprintf("%s %sLIKE %s%s", column, d.not(), d.spell(pattern), pick(d.Rand, "", " ESCAPE '!'"))
}

func (d *Drawer) leaf() string {
	column, op := d.column(), pick(d.Rand, "=", "=", "<>", "<", "<=", ">", ">=")
	switch d.IntN(12) {
	case 0, 1, 2:
		return d.like()
	case 3:
		return fmt.Sprintf("%s %sBETWEEN %s AND %s", column, d.not(), d.constant(column), d.constant(column))
	case 4:
		list := make([]string, d.IntN(5))
		for i := range list {
			list[i] = d.constant(column)
		}
		return fmt.Sprintf("%s %sIN (%s)", column, d.not(), strings.Join(list, ", "))
	case 5:
		return fmt.Sprintf("%s IS %sNULL", column, d.not())
	case 6:
		if !d.Encrypted {
			return fmt.Sprintf("%s %s %s", column, op, d.column())
		}
	case 7:
		return fmt.Sprintf("%s %s %s", d.constant(column), op, column)
	}
	return fmt.Sprintf("%s %s %s", column, op, d.constant(column))
}

func (d *Drawer) condition(depth int) string {
	if depth == 0 || d.IntN(2) == 0 {
		return d.leaf()
	}
	return fmt.Sprintf("%s(%s %s %s)", d.not(), d.condition(depth-1), pick(d.Rand, "AND", "OR"), d.condition(depth-1))
}

func (d *Drawer) some(from ...string) []string {
	items := make([]string, 1+d.IntN(3))
	for i := range items {
		items[i] = pick(d.Rand, from...)
	}
	return items
}

// Query draws a query and the values of its ? marks.
func (d *Drawer) Query() (string, []any) {
	d.args = nil
	where := " FROM t WHERE " + d.condition(2)
	if d.IntN(25) == 0 {
		where, d.args = " FROM t", nil
	}
	if d.IntN(4) == 0 {
		totals := []string{"count(*)", "count(name)", "count(1)", "count(wide)", "sum(small)", "sum(price)", "avg(price)", "avg(id)", "sum(id) / count(*)"}
		if !d.Encrypted {
			totals = append(totals, "sum(small * price - 1.5)", "avg(-id + small)", "count(small + price)")
		}
		return "SELECT " + strings.Join(d.some(totals...), ", ") + where, d.args
	}
	items := d.some(append([]string{"*", "small * price AS area", "id / small", "price / 2", "price % small", "-small + 0.5"}, Columns...)...)
	var order []string
	if d.IntN(3) == 0 {
		for _, key := range d.some(append([]string{"1", "small - price"}, Columns...)...) {
			order = append(order, key+pick(d.Rand, "", " DESC", " NULLS LAST", " DESC NULLS FIRST"))
		}
	}
	distinct := d.IntN(5) == 0 && order == nil && !d.Unplaced
	if d.Unplaced {
		order = append(order, "id")
	}
	query := "SELECT " + map[bool]string{true: "DISTINCT "}[distinct] + strings.Join(items, ", ") + where
	if order != nil {
		query += " ORDER BY " + strings.Join(order, ", ")
	}
	return query + pick(d.Rand, "", "", "", " LIMIT 3", " LIMIT 2 OFFSET 1", " LIMIT -1 OFFSET 2"), d.args
}

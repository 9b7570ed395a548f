package sqltest

import (
	"fmt"
	"strings"
)

// Skew makes the table hard on an index: one value of each of two columns takes up
// about half the rows, and a few cells are far longer than a page.
func (d *Drawer) Skew() {
	for _, row := range d.Rows {
		for column, common := range map[int]any{1: int64(3), 6: "ab"} {
			if (row[0].(int64)*int64(column+2))%7 < 3 {
				row[column] = common
			}
		}
		if d.IntN(150) == 0 {
			row[pick(d.Rand, 6, 7)] = strings.Repeat("b", 500+d.IntN(900))
		}
	}
}

// Lookup draws a query whose conditions are mostly on the leading columns of a key.
func (d *Drawer) Lookup(key []string) (string, []any) {
	d.args = nil
	var terms []string
	last := d.IntN(len(key))
	for _, column := range key[:last] {
		terms = append(terms, d.equality(column))
	}
	terms = append(terms, d.bound(key[last]))
	switch d.IntN(8) {
	case 0:
		terms = append(terms, d.bound(key[last]))
	case 1:
		terms[last] = "(" + terms[last] + " OR " + d.bound(key[last]) + ")"
	case 2:
		terms = append(terms, d.leaf())
	}
	items := pick(d.Rand, "*", "*", "id, note", "day, wide, price * 2", "count(*)", "count(*)", "count(name), sum(price), avg(small)")
	return "SELECT " + items + " FROM t WHERE " + strings.Join(terms, " AND "), d.args
}

func (d *Drawer) equality(column string) string {
	list := make([]string, pick(d.Rand, 1, 1, 1, 2, 3, 9))
	for i := range list {
		list[i] = d.constant(column)
	}
	return fmt.Sprintf("%s IN (%s)", column, strings.Join(list, ", "))
}

func (d *Drawer) bound(column string) string {
	switch d.IntN(10) {
	case 0, 1:
		return fmt.Sprintf("%s %sBETWEEN %s AND %s", column, d.not(), d.constant(column), d.constant(column))
	case 2, 3, 4:
		return fmt.Sprintf("%s %s %s", column, pick(d.Rand, "<", "<=", ">", ">=", "<>"), d.constant(column))
	case 5:
		return fmt.Sprintf("%s LIKE '%s%%'", column, pick(d.Rand, "", "1", "19", "1970-0", "1970-01-1", "197_", "a", "AB", "中"))
	case 6:
		return fmt.Sprintf("%s IS %sNULL", column, d.not())
	}
	return d.equality(column)
}

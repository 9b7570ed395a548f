package sqltest

import (
	"fmt"
	"strings"
)

// filter draws a WHERE of one or two conditions, or none.
func (d *Drawer) filter() string {
	secret := func(choices ...string) string { return d.secret(pick(d.Rand, choices...)) }
	leaf := func() string {
		switch {
		case d.Encrypted || d.IntN(3) == 0:
			return pick(d.Rand, "small", "price", "id") + pick(d.Rand, " > ", " <= ", " <> ") + secret("0", "3", "5", "17")
		case d.IntN(10) == 0:
			return fmt.Sprintf("day%sDATE '1970-01-31' %s INTERVAL '%d' %s",
				d.operator(), pick(d.Rand, "+", "-"), d.IntN(14), pick(d.Rand, "DAY", "MONTH", "YEAR"))
		}
		return d.test(inServer, d.IntN(3), secret)
	}
	switch d.IntN(6) {
	case 0:
		return " FROM t"
	case 1:
		return " FROM t WHERE " + d.not() + "(" + leaf() + pick(d.Rand, " AND ", " OR ") + leaf() + ")"
	}
	return " FROM t WHERE " + leaf()
}

// sortKeys draws an ORDER BY that leaves no tie, or none.
func (d *Drawer) sortKeys(at place) string {
	var keys []string
	for range d.IntN(3) {
		key := pick(d.Rand, d.anything(at, d.IntN(2)), "wide", "kind COLLATE NOCASE", "price / "+d.fixed(at, "3.0"))
		keys = append(keys, key+pick(d.Rand, "", " DESC", " NULLS LAST", " DESC NULLS FIRST"))
	}
	if keys == nil && !d.Unplaced {
		return ""
	}
	return " ORDER BY " + strings.Join(append(keys, "id"), ", ")
}

func (d *Drawer) limit() string {
	return " LIMIT " + d.secret(pick(d.Rand, "0", "1", "3", "5", "8", "40")) + pick(d.Rand, "", "", " OFFSET 1", " OFFSET 11", " OFFSET 290")
}

// aggregate draws one, and reports whether its value is a number that compares exactly.
func (d *Drawer) aggregate() (sql string, exact bool) {
	number, anything := d.number(inAggregate, d.IntN(3)), d.anything(inAggregate, d.IntN(2))
	switch d.IntN(9) {
	case 0, 1:
		return "count(*)", true
	case 2:
		return "count(" + pick(d.Rand, "", "DISTINCT ") + anything + ")", true
	case 3, 4:
		return "sum(" + pick(d.Rand, "", "", "", "DISTINCT ") + number + ")", true
	case 5:
		return "avg(" + pick(d.Rand, "", "", "", "DISTINCT ") + number + ")", false
	}
	return pick(d.Rand, "min(", "max(") + pick(d.Rand, anything, anything, "id", "wide", "note", "price") + ")", false
}

func (d *Drawer) grouped(from string) string {
	var items, order []string
	for i := range d.IntN(3) {
		items = append(items, fmt.Sprintf("%s AS k%d", pick(d.Rand, d.anything(inServer, d.IntN(2)), "kind", "small"), i))
		order = append(order, pick(d.Rand, fmt.Sprint("k", i), fmt.Sprint(i+1)))
	}
	if order != nil {
		from += " GROUP BY " + strings.Join(order, ", ")
	}
	for i := range 1 + d.IntN(3) {
		sql, exact := d.aggregate()
		if i == 0 && exact && d.IntN(2) == 0 {
			from += " HAVING " + pick(d.Rand, sql, "a0") + d.operator() + d.secret(pick(d.Rand, "1", "2", "10"))
		}
		if exact && d.IntN(3) == 0 {
			order = append([]string{fmt.Sprint("a", i, pick(d.Rand, "", " DESC"))}, order...)
		}
		items = append(items, fmt.Sprintf(pick(d.Rand, "%s", "%s", "%s", "coalesce(%s, -1)")+" AS a%d", sql, i))
	}
	if order != nil {
		from += " ORDER BY " + strings.Join(order, ", ") + pick(d.Rand, "", "", d.limit())
	}
	return "SELECT " + strings.Join(items, ", ") + from
}

// Analysis draws a query with expressions, groups or top rows, and says whether it
// asks for --top. It has no ? marks.
func (d *Drawer) Analysis() (query string, top bool) {
	d.Secrets = nil
	return d.analysis(d.filter())
}

// AnalysisOf is Analysis for the rows that have some values of a column.
func (d *Drawer) AnalysisOf(column string) (query string, top bool) {
	where := fmt.Sprintf(" FROM t WHERE %s IN (%s)", column, pick(d.Rand, "'a'", "'ab', 'b'", "'', 'e'", "3", "1, 2"))
	if d.IntN(2) == 0 {
		where += " AND " + d.truth(inClient, 1)
	}
	return d.analysis(where)
}

func (d *Drawer) analysis(from string) (query string, top bool) {
	top = !d.Encrypted && !d.Unplaced
	switch d.IntN(8) {
	case 0, 1:
		items := "id, " + d.anything(inClient, 2) + ", " + pick(d.Rand, d.anything(inClient, 3), "round(price, 1)", "id / 3.0")
		return "SELECT " + items + from + d.sortKeys(inClient), false
	case 2, 3:
		return "SELECT " + pick(d.Rand, "*", "id, "+d.anything(inClient, 1)) + from + d.sortKeys(inServer) + d.limit(), top
	case 4:
		items, order := d.anything(inServer, d.IntN(2)), " ORDER BY 1"+pick(d.Rand, "", " DESC")
		if d.IntN(3) == 0 {
			items, order = items+", kind", order+", 2"
		}
		if from == " FROM t" && !d.Unplaced && d.IntN(2) == 0 {
			order = ""
		}
		return "SELECT DISTINCT " + items + from + order + pick(d.Rand, "", d.limit()), top
	}
	return d.grouped(from), false
}

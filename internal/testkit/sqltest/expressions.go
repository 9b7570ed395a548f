package sqltest

import (
	"fmt"
	"strings"
)

// place is where an expression stands, which decides how its constants are written.
type place uint8

const (
	inClient place = iota
	inServer
	inAggregate
)

// fixed spells a constant within an expression. With Leaky, some lack their public().
func (d *Drawer) fixed(at place, choices ...string) string {
	constant := pick(d.Rand, choices...)
	number := !strings.HasPrefix(constant, "'")
	switch {
	case at == inAggregate && number && !d.testing:
		return constant
	case at == inClient || at == inAggregate && number && d.IntN(2) == 0 || d.Leaky && d.IntN(3) == 0:
		return d.secret(constant)
	}
	return "public(" + constant + ")"
}

// secret returns a constant that the server must not see. With Leaky it is made one
// that nothing else is spelled like, and is listed in Secrets.
func (d *Drawer) secret(constant string) string {
	if !d.Leaky {
		return constant
	}
	mark := fmt.Sprint(70_000_000 + d.IntN(9_000_000))
	d.Secrets = append(d.Secrets, mark)
	if strings.HasPrefix(constant, "'") {
		return "'" + mark + "'"
	}
	return mark
}

// number draws an expression whose values floats hold exactly.
func (d *Drawer) number(at place, depth int) string {
	if depth == 0 {
		return pick(d.Rand, "small", "small", "price", "price", "id")
	}
	x := func() string { return d.number(at, d.IntN(depth)) }
	k := func() string { return d.fixed(at, "0", "1", "2", "-3", "0.5", "7.0") }
	text := func() string { return d.words(at, d.IntN(depth)) }
	return pick(d.Rand,
		func() string {
			return "(" + x() + pick(d.Rand, " + ", " - ", " * ", " % ") + pick(d.Rand, x, k)() + ")"
		},
		func() string { return "(" + x() + " / " + d.fixed(at, "2", "4.0", "0", "-2") + ")" },
		func() string { return pick(d.Rand, "abs", "round", "floor", "ceil", "-", "+") + "(" + x() + ")" },
		func() string { return "length(" + pick(d.Rand, x, text)() + ")" },
		func() string { return "instr(" + text() + ", " + d.fixed(at, "'a'", "'é'", "''", "'ab'") + ")" },
		func() string {
			return pick(d.Rand, "coalesce", "ifnull", "nullif", "min", "max") + "(" + x() + ", " + pick(d.Rand, x, k)() + ")"
		},
		func() string {
			return "CAST(" + pick(d.Rand, x, text)() + " AS " + pick(d.Rand, "INTEGER", "REAL", "NUMERIC") + ")"
		},
		func() string { return "iif(" + d.truth(at, depth-1) + ", " + x() + ", " + k() + ")" },
		func() string {
			return "CASE small WHEN " + d.tested(at, "1") + " THEN " + x() + " WHEN id THEN " + k() + " END"
		},
		func() string { return "(" + d.truth(at, depth-1) + ")" },
		func() string { return "(strftime('" + pick(d.Rand, "%Y", "%d", "%j") + "', day) + " + k() + ")" },
		func() string { return pick(d.Rand, "julianday", "unixepoch") + "(day)" },
	)()
}

// words draws an expression of text.
func (d *Drawer) words(at place, depth int) string {
	if depth == 0 {
		return pick(d.Rand, "name", "name", "kind", "note", "day")
	}
	x := func() string { return d.words(at, d.IntN(depth)) }
	k := func() string { return d.fixed(at, "'a'", "'b '", "''", "'É'", "'10'") }
	return pick(d.Rand,
		func() string {
			return pick(d.Rand, "lower", "upper", "fold", "trim", "ltrim", "rtrim") + "(" + x() + ")"
		},
		func() string {
			return fmt.Sprintf("substr(%s, %d%s)", x(), d.IntN(8)-3, pick(d.Rand, "", ", 1", ", 2", ", -2", ", 0"))
		},
		func() string { return "trim(" + x() + ", " + k() + ")" },
		func() string { return "replace(" + x() + ", " + k() + ", " + k() + ")" },
		func() string {
			return "(" + x() + " || " + pick(d.Rand, x, k, func() string { return d.number(at, 0) })() + ")"
		},
		func() string { return pick(d.Rand, "coalesce", "nullif", "max") + "(" + x() + ", " + k() + ")" },
		func() string { return "CAST(" + d.number(at, 0) + " AS TEXT)" },
		func() string { return "CASE WHEN " + d.truth(at, depth-1) + " THEN " + x() + " ELSE " + k() + " END" },
		func() string { return "strftime('" + pick(d.Rand, "%Y", "%m", "%Y-%m", "%w %W", "%s") + "', day)" },
		func() string {
			return "date(day, " + pick(d.Rand, func() string { return "'start of month'" }, d.modifier(at))() + ")"
		},
	)()
}

func (d *Drawer) modifier(at place) func() string {
	return func() string {
		modifier := pick(d.Rand, "'+20 days'", "'-1 month'", "'weekday 2'", "'1 year'")
		if at == inClient {
			return modifier
		}
		return "public(" + modifier + ")"
	}
}

// tested is fixed for a constant in a condition.
func (d *Drawer) tested(at place, choices ...string) string {
	defer func(was bool) { d.testing = was }(d.testing)
	d.testing = true
	return d.fixed(at, choices...)
}

func (d *Drawer) operator() string {
	return pick(d.Rand, " = ", " = ", " <> ", " < ", " <= ", " > ", " >= ")
}

// truth draws a condition that stands as a value.
func (d *Drawer) truth(at place, depth int) string {
	defer func(was bool) { d.testing = was }(d.testing)
	d.testing = true
	return d.test(at, depth, func(choices ...string) string { return d.fixed(at, choices...) })
}

// test draws a condition on expressions, whose constants on the other side k spells.
func (d *Drawer) test(at place, depth int, k func(choices ...string) string) string {
	number, text := func() string { return d.number(at, depth) }, func() string { return d.words(at, depth) }
	amount := func() string { return k("0", "1", "2", "3", "-1", "2.5", "1970", "'1'") }
	word := func() string { return k("'a'", "'A'", "'ab'", "'AB '", "'e'", "'É'", "''", "'1970'", "'01'", "10") }
	collate := func() string { return pick(d.Rand, "", "", "", " COLLATE NOCASE", " COLLATE RTRIM") }
	return pick(d.Rand,
		func() string { return number() + d.operator() + amount() },
		func() string { return amount() + d.operator() + number() },
		func() string { return text() + collate() + d.operator() + word() + collate() },
		func() string { return word() + collate() + d.operator() + text() + collate() },
		func() string { return d.anything(at, depth) + d.operator() + d.anything(at, depth) },
		func() string { return d.anything(at, depth) + d.operator() + pick(d.Rand, amount, word)() },
		func() string {
			return number() + " " + d.not() + "BETWEEN " + amount() + " AND " + pick(d.Rand, amount, number)()
		},
		func() string {
			return text() + collate() + " " + d.not() + "IN (" + word() + ", " + pick(d.Rand, word, word, text)() + ")"
		},
		func() string { return amount() + " " + d.not() + "IN (small, " + number() + ")" },
		func() string { return d.anything(at, depth) + " IS " + d.not() + "NULL" },
		func() string {
			return pick(d.Rand, text, text, number)() + " " + d.not() + pick(d.Rand, "LIKE ", "ILIKE ") + k("'a%'", "'%É%'", "'_'", "'%.5'", "'é%'", "'%B'")
		},
		func() string { return "name " + d.not() + "LIKE " + text() },
		func() string {
			return fmt.Sprintf("(kind, small) %sIN ((%s, %s), (%s, %s), (%s, NULL))", d.not(), word(), amount(), word(), amount(), word())
		},
		func() string {
			return fmt.Sprintf("(small, %s)%s(%s, %s)", text(), pick(d.Rand, " = ", " <> "), amount(), word())
		},
	)()
}

// anything draws a number, a text or a mixture.
func (d *Drawer) anything(at place, depth int) string {
	if depth > 0 && d.IntN(6) == 0 {
		return "coalesce(" + d.number(at, depth-1) + ", " + d.words(at, depth-1) + ")"
	}
	return pick(d.Rand, d.number, d.words)(at, depth)
}

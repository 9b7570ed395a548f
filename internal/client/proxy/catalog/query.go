package catalog

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/gopdq/gopdq/internal/client/proxy/dialect"
)

// Query is a statement that the catalog answers.
type Query struct {
	text   string
	Params int
	// Casts are as in a dialect.Translation.
	Casts map[int]uint32
	// Lists says that it reads the catalog, and so needs the server's tables.
	Lists bool
}

var (
	relations = strings.Fields("pg_class pg_attribute pg_type pg_namespace pg_database pg_settings pg_tables")
	// lacking are the catalogs of what a pdq server never has. psql asks them about a
	// table in SQL that SQLite cannot read, and the answer is always no row.
	lacking = strings.Fields("pg_policy pg_statistic_ext pg_publication pg_inherits pg_index pg_constraint pg_trigger pg_proc pg_enum pg_range")
)

// Parse returns nil for a SELECT that is not the catalog's to answer. One that names
// no table is the catalog's if it needs none, as SELECT 1 does.
func Parse(ctx context.Context, types dialect.Types, s dialect.Statement) *Query {
	q, rowwise, depth := &Query{}, false, 0
	for i, t := range s {
		switch {
		case t.Kind == dialect.Param:
			n, _ := strconv.ParseUint(t.Value, 10, 15) // beyond SQLite's limit, which it reports
			q.Params = max(q.Params, int(n))
		case s.Has(i, "("):
			depth++
		case s.Has(i, ")"):
			depth--
		case depth == 0 && slices.Contains(lacking, t.Value) && s.Has(i-2, "pg_catalog", ".") && !s.Has(i-4, "left", "join"):
			return &Query{text: "SELECT NULL WHERE 0"}
		case s.Has(i, "from"):
			next := s.At(i + 1).Value
			q.Lists = q.Lists || slices.Contains(relations, next) || s.Has(i+2, ".") && (next == "pg_catalog" || next == "information_schema")
			rowwise = true
		case s.Has(i, "where"), s.Has(i, "count", "("), s.Has(i, "sum", "("), s.Has(i, "avg", "("):
			rowwise = true
		}
	}
	if rowwise && !q.Lists {
		return nil
	}
	if translated, err := types.Translate(s); err == nil && !q.Lists {
		s, q.Casts = translated.Statement, translated.Casts
	} else if e, ok := errors.AsType[*pgconn.PgError](err); ok && e.Code == dialect.InvalidText && !q.Lists {
		return nil // and so it is refused, as on a table
	} else if listed, _, err := types.Lists(s); err == nil {
		s = listed
	}
	q.text = respell(s).String()
	if !q.Lists {
		if _, err := q.Run(ctx, Contents{}, make([]any, q.Params)); err != nil {
			return nil
		}
	}
	return q
}

var operators = map[string]string{"~": "REGEXP", "!~": "NOT REGEXP", "ilike": "LIKE"}

// respell turns PostgreSQL's SQL into SQLite's, as far as queries of the catalog need.
func respell(s dialect.Statement) (out dialect.Statement) {
	var closers []string // what ends each open bracket
	for i := 0; i < len(s); i++ {
		t := s[i]
		_, constant := constants[t.Value]
		switch {
		case s.Has(i, "::"):
			name, next := s.Cast(i)
			if last := out.At(len(out) - 1); name == "regclass" && last.Kind == dialect.String {
				out[len(out)-1] = t.As("(" + lookups["to_regclass"] + dialect.Quote(strings.TrimPrefix(last.Value, "public.")) + ")")
			}
			i = next - 1
			continue
		case s.Has(i, "collate", "pg_catalog", "."):
			i += 3
			continue
		case s.Has(i, "pg_catalog", ".") && s.Has(i+3, "("):
			i++
			s[i+1].Spaced = true
			continue
		case s.Has(i, "array", "(", "select"): // psql's lists of options and roles, which are all empty
			t, i = t.As("NULL"), closing(s, i+1)
		case s.Has(i, "operator", "(", "pg_catalog", ".") && s.Has(i+5, ")"):
			t, i = t.As(s[i+4].Value), i+5
		case t.Kind == dialect.Quoted: // which SQLite would take for text, if there were no such column
			t = t.As("`" + strings.ReplaceAll(t.Value, "`", "``") + "`")
		case t.Kind == dialect.Word && lookups[t.Value] != "" && s.Has(i+1, "("):
			t, i, closers = t.As("("+lookups[t.Value]+" first_of("), i+1, append(closers, "))")
		case t.Kind == dialect.Word && constant && strings.HasPrefix(t.Value, "current_") && !s.Has(i+1, "(") && !s.Has(i-1, "as"):
			t = t.As(t.Value + "()")
		case s.Has(i, "("):
			closers = append(closers, ")")
		case s.Has(i, ")") && len(closers) > 0:
			t.Text, closers = closers[len(closers)-1], closers[:len(closers)-1]
		}
		if operator, ok := operators[t.Value]; ok && t.Kind != dialect.String {
			t = t.As(operator + " ")
		}
		out = append(out, t)
	}
	return out
}

// closing returns the place of the bracket that closes the one at i, or the end.
func closing(s dialect.Statement, i int) int {
	for depth := 0; i < len(s); i++ {
		if s.Has(i, "(") {
			depth++
		} else if s.Has(i, ")") {
			depth--
		}
		if depth == 0 {
			break
		}
	}
	return i
}

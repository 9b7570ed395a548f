package proxy

import (
	"cmp"
	"context"
	"strings"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/gopdq/gopdq/client"
	core "github.com/gopdq/gopdq/internal/client"
	"github.com/gopdq/gopdq/internal/client/proxy/catalog"
	"github.com/gopdq/gopdq/internal/client/proxy/dialect"
)

// statement is a private query, a query of the catalog or a command.
type statement interface {
	describe(ctx context.Context) (description, error)
	run(ctx context.Context, args []any) (*result, error)
}

type description struct {
	params  []uint32 // their types
	columns columns
}

type result struct {
	columns columns
	rows    [][]any
	tag     string // "" for a SELECT
}

func resultOf(r *client.Result) *result {
	return &result{columns: columns{r.Columns, r.Types}, rows: r.Rows}
}

func (s *session) classify(ctx context.Context, tokens dialect.Statement) (statement, error) {
	if c, err := s.command(tokens); c != nil || err != nil {
		return c, err
	}
	if tokens.Has(0, "explain") {
		translation, err := s.types.Translate(tokens[1:])
		return explanation{private{s, translation}}, err
	}
	if tokens.Has(0, "select") {
		if q := catalog.Parse(ctx, s.types, tokens); q != nil {
			return listing{s, q}, nil
		}
	}
	translation, err := s.types.Translate(tokens)
	return private{s, translation}, err
}

// private is a query of the server's tables.
type private struct {
	*session
	dialect.Translation
}

func (q private) describe(ctx context.Context) (description, error) {
	d, err := (*core.Client)(q.client).Describe(ctx, q.String())
	params := make([]uint32, len(d.Params))
	for i, typeName := range d.Params {
		oid := dialect.OID(typeName)
		if q.Lists[i] {
			oid = q.types.ArrayOf(oid)
		}
		params[i] = cmp.Or(q.Casts[i], oid)
	}
	return description{params, columns{d.Names, d.Types}}, placed(err, q.Statement)
}

func (q private) query(args []any) client.Query {
	query := q.settings.current().query
	query.SQL, query.Args = q.String(), args
	return query
}

func (q private) run(ctx context.Context, args []any) (*result, error) {
	r, err := q.client.Query(ctx, q.query(args))
	if err != nil {
		return nil, placed(err, q.Statement)
	}
	for _, note := range r.Notes {
		q.wire.Send(&pgproto3.NoticeResponse{Severity: "NOTICE", SeverityUnlocalized: "NOTICE", Code: "00000", Message: reworded(note)})
	}
	return resultOf(r), nil
}

// explanation is EXPLAIN, which says what the server would learn.
type explanation struct{ private }

func planColumns() columns { return columns{[]string{"QUERY PLAN"}, []string{"text"}} }

func (q explanation) describe(ctx context.Context) (description, error) {
	d, err := q.private.describe(ctx)
	return description{d.params, planColumns()}, err
}

func (q explanation) run(ctx context.Context, args []any) (*result, error) {
	text, err := q.client.Explain(ctx, q.query(args))
	r := &result{columns: planColumns(), tag: "EXPLAIN"}
	for line := range strings.Lines(text) {
		r.rows = append(r.rows, []any{strings.TrimSuffix(line, "\n")})
	}
	return r, placed(err, q.Statement)
}

// listing is a query that the proxy answers itself.
type listing struct {
	*session
	query *catalog.Query
}

func (q listing) describe(ctx context.Context) (description, error) {
	r, err := q.run(ctx, make([]any, q.query.Params))
	if err != nil {
		return description{}, err
	}
	if q.query.Params == 0 && len(r.rows) > 0 { // so that SELECT 1 is a number
		r.columns.settle(r.rows)
	}
	params := make([]uint32, q.query.Params)
	for i := range params {
		params[i] = cmp.Or(q.query.Casts[i], pgtype.TextOID)
	}
	return description{params, r.columns}, nil
}

func (q listing) run(ctx context.Context, args []any) (_ *result, err error) {
	contents := catalog.Contents{Settings: q.settings.all()}
	if q.query.Lists {
		if contents.Tables, err = q.client.Schemas(ctx); err != nil {
			return nil, err
		}
	}
	r, err := q.query.Run(ctx, contents, args)
	if err != nil {
		return nil, err
	}
	return resultOf(r), nil
}

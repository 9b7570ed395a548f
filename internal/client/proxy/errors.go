package proxy

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/gopdq/gopdq/client"
	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/internal/client/proxy/dialect"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// states is searched in order, for an error of the kind whose text has the words.
var states = []struct {
	kind         error
	words, state string
}{
	{client.ErrQuery, "no table", dialect.UndefinedTable},
	{client.ErrQuery, "has no column", dialect.UndefinedColumn},
	{client.ErrQuery, "not supported", dialect.FeatureNotSupported},
	{client.ErrQuery, "expected", dialect.SyntaxError},
	{client.ErrQuery, "", dialect.AccessRuleViolation},
	{client.ErrOption, "", dialect.InvalidParameterValue},
	{client.ErrDenied, "", dialect.InsufficientPrivilege},
	{client.ErrKey, "", dialect.InsufficientPrivilege},
	{client.ErrTooCostly, "", dialect.StatementTooComplex},
	{client.ErrBusy, "", dialect.InsufficientResources},
	{client.ErrVersion, "", dialect.FeatureNotSupported},
	{client.ErrDamaged, "", dialect.DataCorrupted},
	{context.Canceled, "", dialect.QueryCanceled},
}

func stateOf(err error, message string) string {
	if _, ok := errors.AsType[*client.TooManyRowsError](err); ok {
		return dialect.ProgramLimitExceeded
	}
	for _, s := range states {
		if errors.Is(err, s.kind) && strings.Contains(message, s.words) {
			return s.state
		}
	}
	return dialect.ConnectionFailure
}

// placed gives an error in a translated statement its position in the client's text.
func placed(err error, s dialect.Statement) error {
	e, ok := errors.AsType[*sql.Error](err)
	if !ok {
		return err
	}
	return &pgconn.PgError{Code: stateOf(err, e.Message), Message: e.Message, Hint: e.Hint, Position: int32(s.Position(e.Start))}
}

// interruption returns the error of a statement whose context has ended, or nil.
func interruption(ctx context.Context) error {
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return dialect.Errorf(dialect.QueryCanceled, "the query took longer than statement_timeout")
	case ctx.Err() != nil:
		return dialect.Errorf(dialect.QueryCanceled, "the query was cancelled")
	}
	return nil
}

func response(severity string, err error) *pgproto3.ErrorResponse {
	e, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		e = &pgconn.PgError{Code: stateOf(err, err.Error()), Message: err.Error()}
	}
	message, hint := fault.Split(e.Message)
	return &pgproto3.ErrorResponse{
		Severity: severity, SeverityUnlocalized: severity, Code: e.Code, Position: e.Position,
		Message: reworded(message), Hint: reworded(cmp.Or(e.Hint, hint)),
	}
}

var (
	useMaxRows = regexp.MustCompile(`use --max-rows (\d+)`)
	flags      = strings.NewReplacer("--max-rows", "max_rows", "--scan", "SET scan = on", "--top", "SET top = on", " (--param)", "", "? marks", "parameters")
)

// reworded names settings where the command's messages name flags.
func reworded(text string) string {
	return safe(flags.Replace(useMaxRows.ReplaceAllString(text, "SET max_rows = $1")))
}

// safe escapes what a server's words could do to a terminal, or a NUL to the protocol.
func safe(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = render.Safe(line)
	}
	return strings.Join(lines, "\n")
}

package proxy

import (
	"cmp"
	"context"
	"slices"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/gopdq/gopdq/internal/client/proxy/dialect"
)

// prepared is a statement of the extended protocol.
type prepared struct {
	statement statement // nil for an empty one
	description
}

func (s *session) extended(ctx context.Context, message pgproto3.FrontendMessage) error {
	switch m := message.(type) {
	case *pgproto3.Parse:
		return s.parse(ctx, m)
	case *pgproto3.Bind:
		return s.bind(m)
	case *pgproto3.Describe:
		if m.ObjectType == 'S' {
			return s.describeStatement(m.Name)
		}
		return s.describePortal(ctx, m.Name)
	case *pgproto3.Execute:
		return s.execute(ctx, m)
	case *pgproto3.Close:
		if m.ObjectType == 'S' {
			delete(s.statements, m.Name)
		} else {
			delete(s.portals, m.Name)
		}
		s.wire.Send(&pgproto3.CloseComplete{})
		return nil
	}
	return dialect.Errorf(dialect.ProtocolViolation, "the message %T is not supported", message)
}

func (s *session) parse(ctx context.Context, m *pgproto3.Parse) error {
	if m.Name != "" && s.statements[m.Name] != nil {
		return dialect.Errorf(dialect.DuplicateStatement, "the prepared statement %q already exists", m.Name)
	}
	delete(s.statements, m.Name)
	statements, err := dialect.Split(m.Query)
	if err != nil {
		return err
	} else if len(statements) > 1 {
		return dialect.Errorf(dialect.SyntaxError, "a prepared statement cannot hold several\nhint: send each by itself")
	}
	p := &prepared{}
	if len(statements) == 1 {
		if p.statement, err = s.classify(ctx, statements[0]); err != nil {
			return err
		}
		if p.description, err = p.statement.describe(ctx); err != nil {
			return err
		}
	}
	for i, oid := range m.ParameterOIDs[:min(len(m.ParameterOIDs), len(p.params))] {
		if oid != pgtype.UnknownOID {
			p.params[i] = cmp.Or(oid, p.params[i])
		}
	}
	s.statements[m.Name] = p
	s.wire.Send(&pgproto3.ParseComplete{})
	return nil
}

func (s *session) prepared(name string) (*prepared, error) {
	if p := s.statements[name]; p != nil {
		return p, nil
	}
	return nil, dialect.Errorf(dialect.InvalidStatementName, "there is no prepared statement %q", name)
}

func (s *session) portal(name string) (*portal, error) {
	if p := s.portals[name]; p != nil {
		return p, nil
	}
	return nil, dialect.Errorf(dialect.InvalidCursorName, "there is no portal %q", name)
}

func (s *session) bind(m *pgproto3.Bind) error {
	p, err := s.prepared(m.PreparedStatement)
	if err != nil {
		return err
	}
	if len(m.Parameters) != len(p.params) {
		return dialect.Errorf(dialect.ProtocolViolation, "the statement has %d parameters and %d values", len(p.params), len(m.Parameters))
	}
	if !formats(m.ParameterFormatCodes).fit(len(p.params)) || !formats(m.ResultFormatCodes).fit(len(p.columns.names)) {
		return dialect.Errorf(dialect.ProtocolViolation, "the formats do not fit the statement's parameters and columns")
	}
	args := make([]any, len(p.params))
	for i, oid := range p.params {
		if args[i], err = s.types.Decode(oid, formats(m.ParameterFormatCodes).of(i), m.Parameters[i]); err != nil {
			return err
		}
	}
	s.portals[m.DestinationPortal] = &portal{
		statement: p.statement, args: args, formats: slices.Clone(m.ResultFormatCodes),
		columns: columns{p.columns.names, slices.Clone(p.columns.types)},
	}
	s.wire.Send(&pgproto3.BindComplete{})
	return nil
}

// describeStatement promises text for the columns whose types only a result would tell.
func (s *session) describeStatement(name string) error {
	p, err := s.prepared(name)
	if err != nil {
		return err
	}
	p.columns.settle(nil)
	s.wire.Send(&pgproto3.ParameterDescription{ParameterOIDs: p.params})
	s.wire.Send(p.columns.message(nil))
	return nil
}

func (s *session) describePortal(ctx context.Context, name string) error {
	p, err := s.portal(name)
	if err == nil && slices.Contains(p.columns.types, "") {
		err = s.run(ctx, p)
	}
	if err == nil {
		s.wire.Send(p.columns.message(p.formats))
	}
	return err
}

func (s *session) execute(ctx context.Context, m *pgproto3.Execute) error {
	p, err := s.portal(m.Portal)
	if err != nil {
		return err
	}
	if p.statement == nil {
		s.wire.Send(&pgproto3.EmptyQueryResponse{})
		return nil
	}
	if err := s.run(ctx, p); err != nil {
		return err
	}
	return s.send(p, int(int32(m.MaxRows)))
}

package proxy

import (
	"context"
	"errors"
	"io"
	"net"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/gopdq/gopdq/internal/client/proxy/dialect"
)

// session is one connection. Only its own goroutine uses it, but for cancel.
type session struct {
	*Proxy
	conn     net.Conn
	wire     *pgproto3.Backend
	types    dialect.Types
	key      cancelKey
	running  atomic.Pointer[context.CancelFunc]
	settings settings

	statements    map[string]*prepared
	portals       map[string]*portal
	inTransaction bool
	// failed says that the extended protocol's messages are skipped until Sync.
	failed bool
}

func (p *Proxy) serve(ctx context.Context, conn net.Conn) {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	// The connection is read while a query runs, so that hanging up stops the query.
	received, pipe := io.Pipe()
	context.AfterFunc(ctx, func() { _, _ = conn.Close(), received.Close() })
	go func() {
		_, _ = io.Copy(pipe, conn)
		hangUp()
	}()
	s := &session{
		Proxy: p, conn: conn, wire: pgproto3.NewBackend(received, conn), types: dialect.NewTypes(),
		settings: settings{defaults: p.defaults}, statements: map[string]*prepared{}, portals: map[string]*portal{},
	}
	defer func() { p.sessions.Delete(s.key) }()
	late := time.AfterFunc(startupTime, hangUp)
	err := s.start()
	late.Stop()
	for err == nil {
		err = s.next(ctx)
	}
	if !errors.Is(err, io.EOF) {
		s.wire.Send(response("FATAL", err))
		_ = s.wire.Flush() // the client may be gone
	}
}

func (s *session) cancel() {
	if cancel := s.running.Load(); cancel != nil {
		(*cancel)()
	}
}

// next serves one message. Its error ends the session.
func (s *session) next(ctx context.Context) error {
	message, err := s.wire.Receive()
	if err != nil {
		return dialect.Errorf(dialect.ProtocolViolation, "a message cannot be read: %v", err)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s.running.Store(&cancel)
	switch m := message.(type) {
	case *pgproto3.Terminate:
		return io.EOF
	case *pgproto3.Flush:
		return s.wire.Flush()
	case *pgproto3.Sync:
		s.failed = false
		return s.ready()
	case *pgproto3.Query:
		if s.failed {
			return nil
		}
		if err := s.simple(ctx, m.String); err != nil {
			s.wire.Send(response("ERROR", err))
		}
		return s.ready()
	}
	if s.failed {
		return nil
	}
	if err := s.extended(ctx, message); err != nil {
		s.failed = true
		s.wire.Send(response("ERROR", err))
		return s.wire.Flush()
	}
	return nil
}

// ready never reports a failed transaction, since an error has nothing to undo.
func (s *session) ready() error {
	status := byte('T')
	if !s.inTransaction {
		status = 'I'
		clear(s.portals)
		s.settings.local = nil
	}
	s.wire.Send(&pgproto3.ReadyForQuery{TxStatus: status})
	return s.wire.Flush()
}

// simple serves the simple protocol: any number of statements, with results as text.
func (s *session) simple(ctx context.Context, text string) error {
	statements, err := dialect.Split(text)
	if err == nil && len(statements) == 0 {
		s.wire.Send(&pgproto3.EmptyQueryResponse{})
	}
	for _, tokens := range statements {
		statement, err := s.classify(ctx, tokens)
		if err != nil {
			return err
		}
		p := &portal{statement: statement}
		if err := s.run(ctx, p); err != nil {
			return err
		}
		if p.columns.names != nil {
			s.wire.Send(p.columns.message(nil))
		}
		if err := s.send(p, 0); err != nil {
			return err
		}
	}
	return err
}

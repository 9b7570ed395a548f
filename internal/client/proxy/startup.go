package proxy

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/binary"
	"io"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/gopdq/gopdq/internal/client/proxy/dialect"
)

const (
	// A stranger gets this long, and messages this large, to give the password.
	startupTime     = 30 * time.Second
	maxStartupBytes = 1 << 10
	maxMessageBytes = 16 << 20
)

// cancelKey is what PostgreSQL calls a process's id and its secret key. Here both are secret.
type cancelKey [8]byte

// start returns nil once the client has given the password and may send queries.
func (s *session) start() error {
	s.wire.SetMaxBodyLen(maxStartupBytes)
	startup, err := s.greeting()
	if err != nil {
		return err
	}
	var unknown []string
	for name := range startup.Parameters {
		if strings.HasPrefix(name, "_pq_.") {
			unknown = append(unknown, name)
		}
	}
	if startup.ProtocolVersion != pgproto3.ProtocolVersion30 || unknown != nil {
		s.wire.Send(&pgproto3.NegotiateProtocolVersion{NewestMinorProtocol: pgproto3.ProtocolVersion30, UnrecognizedOptions: unknown})
	}
	if err := s.authenticate(); err != nil {
		return err
	}
	s.wire.SetMaxBodyLen(maxMessageBytes)
	if err := s.settings.start(startup.Parameters); err != nil {
		return err
	}
	s.wire.Send(&pgproto3.AuthenticationOk{})
	for _, name := range reported {
		s.wire.Send(&pgproto3.ParameterStatus{Name: name, Value: s.settings.all()[strings.ToLower(name)]})
	}
	rand.Read(s.key[:])
	s.key[0] &= 0x7f // some drivers take the id to be signed
	s.sessions.Store(s.key, s)
	s.wire.Send(&pgproto3.BackendKeyData{ProcessID: binary.BigEndian.Uint32(s.key[:4]), SecretKey: s.key[4:]})
	return s.ready()
}

// greeting declines encryption, which loopback does not need. It serves a request to
// cancel, after which the connection is at its end.
func (s *session) greeting() (*pgproto3.StartupMessage, error) {
	for {
		message, err := s.wire.ReceiveStartupMessage()
		if err != nil {
			return nil, dialect.Errorf(dialect.ProtocolViolation, "this is not PostgreSQL's protocol: %v", err)
		}
		switch m := message.(type) {
		case *pgproto3.StartupMessage:
			return m, nil
		case *pgproto3.CancelRequest:
			var key cancelKey
			binary.BigEndian.PutUint32(key[:], m.ProcessID)
			copy(key[4:], m.SecretKey)
			if other, ok := s.sessions.Load(key); ok {
				other.(*session).cancel()
			}
			return nil, io.EOF
		}
		if _, err := s.conn.Write([]byte{'N'}); err != nil {
			return nil, err
		}
	}
}

// authenticate keeps out the machine's other users. The password travels as it is,
// like the constants after it: only who can read loopback sees either.
func (s *session) authenticate() error {
	s.wire.Send(&pgproto3.AuthenticationCleartextPassword{})
	if err := s.wire.Flush(); err != nil {
		return err
	}
	if err := s.wire.SetAuthType(pgproto3.AuthTypeCleartextPassword); err != nil {
		return err
	}
	message, err := s.wire.Receive()
	if err != nil {
		return err
	}
	if m, ok := message.(*pgproto3.PasswordMessage); !ok || subtle.ConstantTimeCompare([]byte(m.Password), []byte(s.password)) != 1 {
		return dialect.Errorf(dialect.InvalidPassword, "the password is wrong\nhint: use the URL that pdq proxy printed; each start draws a new password")
	}
	return nil
}

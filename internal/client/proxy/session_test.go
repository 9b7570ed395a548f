package proxy_test

import (
	"bytes"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnlyThePasswordGetsIn(t *testing.T) {
	r := newRig(t)
	config, err := pgx.ParseConfig(strings.Replace(r.url, "disable", "prefer", 1))
	require.NoError(t, err)
	right := config.Password
	assert.NotContains(t, newRig(t).url, right)
	for _, config.Password = range []string{"", right[1:], right + "A"} {
		_, err := pgx.ConnectConfig(t.Context(), config)
		assert.Equal(t, "28P01", refusal(t, err).Code)
	}
	require.NoError(t, r.connect("&max_protocol_version=3.2").Ping(t.Context()))
}

func TestSettingsLastAsLongAsTheySay(t *testing.T) {
	r := newRig(t)
	conn, other := r.connect("&options=-c%20max_rows%3D2"), r.connect("")
	const all = "SELECT id FROM people"
	exec(t, conn, "SET extra_float_digits = 3; SET TIME ZONE 'UTC'; BEGIN READ ONLY; SET LOCAL max_rows TO 4; SAVEPOINT a; ROLLBACK TO a")
	assert.Len(t, column[int](t, conn, all), 4)
	assert.EqualValues(t, 'T', conn.PgConn().TxStatus())
	exec(t, conn, "COMMIT")
	assert.EqualValues(t, 'I', conn.PgConn().TxStatus())
	assert.Equal(t, "54000", failure(t, conn, all).Code)
	exec(t, conn, "SET max_rows = '8'")
	assert.Len(t, column[int](t, conn, all), 4)
	assert.Equal(t, []string{"128"}, column[string](t, other, "SHOW max_rows"))
	exec(t, conn, "RESET max_rows")
	assert.Equal(t, []string{"2"}, column[string](t, conn, "SHOW max_rows"))
}

func TestAQueryStopsAtTheServer(t *testing.T) {
	r := newRig(t)
	r.holding.Store(true)
	start := func(conn *pgx.Conn) <-chan error {
		ended := make(chan error, 1)
		go func() { ended <- conn.QueryRow(t.Context(), "SELECT id FROM people WHERE id = $1", 1).Scan(new(int)) }()
		<-r.held
		return ended
	}

	conn := r.connect("")
	ended := start(conn)
	wrongKey := slices.Clone(conn.PgConn().SecretKey())
	wrongKey[0]++
	request, err := (&pgproto3.CancelRequest{ProcessID: conn.PgConn().PID(), SecretKey: wrongKey}).Encode(nil)
	require.NoError(t, err)
	stranger, err := net.Dial("tcp", conn.PgConn().Conn().RemoteAddr().String())
	require.NoError(t, err)
	defer stranger.Close()
	_, err = stranger.Write(request)
	require.NoError(t, err)
	_, _ = new(bytes.Buffer).ReadFrom(stranger) // until the proxy has dealt with it
	exec(t, r.connect(""), "SELECT 1")
	require.Empty(t, ended)
	require.NoError(t, conn.PgConn().CancelRequest(t.Context()))
	assert.Equal(t, "57014", refusal(t, <-ended).Code)
	<-r.held

	ended = start(conn)
	require.NoError(t, conn.PgConn().Conn().Close())
	require.Error(t, <-ended)
	<-r.held

	assert.Equal(t, "57014", failure(t, r.connect("&statement_timeout=20"), "SELECT id FROM people").Code)
}

func TestPortalsAreReadInPiecesAndErrorsSkipToSync(t *testing.T) {
	wire := newRig(t).connect("").PgConn().Frontend()
	converse := func(messages ...pgproto3.FrontendMessage) (heard []string) {
		for _, m := range append(messages, &pgproto3.Sync{}) {
			wire.Send(m)
		}
		require.NoError(t, wire.Flush())
		for !slices.Contains(heard, "ReadyForQuery") {
			m, err := wire.Receive()
			require.NoError(t, err)
			heard = append(heard, strings.TrimPrefix(fmt.Sprintf("%T", m), "*pgproto3."))
		}
		return heard
	}
	assert.Equal(t, strings.Fields("ParseComplete BindComplete DataRow DataRow DataRow PortalSuspended DataRow CommandComplete ReadyForQuery"),
		converse(&pgproto3.Parse{Name: "all", Query: "SELECT id FROM people"}, &pgproto3.Bind{PreparedStatement: "all"},
			&pgproto3.Execute{MaxRows: 3}, &pgproto3.Execute{MaxRows: 3}))
	for _, wrong := range []pgproto3.FrontendMessage{
		&pgproto3.Parse{Name: "all"}, &pgproto3.Parse{Query: "BEGIN; COMMIT"}, &pgproto3.Execute{},
		&pgproto3.Bind{PreparedStatement: "none"}, &pgproto3.Bind{PreparedStatement: "all", Parameters: [][]byte{nil}},
		&pgproto3.Bind{PreparedStatement: "all", ResultFormatCodes: []int16{0, 1}},
	} {
		assert.Equal(t, []string{"ErrorResponse", "ReadyForQuery"}, converse(wrong, &pgproto3.Parse{}), "%+v", wrong)
	}
	assert.Equal(t, strings.Fields("ParseComplete BindComplete NoData EmptyQueryResponse ReadyForQuery"),
		converse(&pgproto3.Parse{}, &pgproto3.Bind{}, &pgproto3.Describe{ObjectType: 'P'}, &pgproto3.Execute{}))
}

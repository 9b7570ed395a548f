package remote

import (
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

func TestAProxysRefusalNamesItsCause(t *testing.T) {
	refusal := func(status, sent int, header http.Header) error {
		return (&Client{}).refused(&http.Response{StatusCode: status, Header: header, Body: io.NopCloser(strings.NewReader("<html>"))}, sent)
	}
	for status, cause := range map[int]string{
		413: "refuses a body of 900 kB", 502: "may be down", 503: "no server for the request", 504: "proxy_read_timeout", 400: "http and https",
	} {
		err := refusal(status, 900_000, nil)
		require.ErrorContains(t, err, cause)
		assert.Equal(t, status == 400, strings.Contains(err.Error(), "https"), status)
		require.NotErrorIs(t, err, fault.ErrBusy)
	}
	require.ErrorContains(t, refusal(413, 26_000_000, nil), "upgrade the server")

	err := refusal(503, 0, http.Header{"Retry-After": {"7"}})
	require.ErrorIs(t, err, fault.ErrBusy)
	told, _ := errors.AsType[*api.WaitError](err)
	assert.Equal(t, 7*time.Second, told.Wait)
}

func TestARestartIsNotTakenForCopies(t *testing.T) {
	for replies, want := range map[string]bool{"": false, "aaabbb": false, "aba": true, "abc": true, "abab" + strings.Repeat("b", 16): false} {
		var c copies
		for _, identity := range replies {
			c.note(string(identity))
		}
		assert.Equal(t, want, c.seen(), replies)
	}
}

func TestALateReplyIsBounded(t *testing.T) {
	for _, body := range []string{"", "\n\n", "\n<html>", "\nHTTP/1.1 200 OK\r\nX: " + strings.Repeat("x", 1<<20) + "\r\n\r\n"} {
		_, err := readLate(strings.NewReader(body), 100) //nolint:bodyclose // there is none
		require.Error(t, err, "%.20q", body)
	}
}

package remote

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
)

func connect(t *testing.T, url, token string) *Client {
	client, err := New(url, token, Through(nil))
	require.NoError(t, err)
	return client
}

func TestClientFollowsNoRedirect(t *testing.T) {
	other := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the client came") }))
	defer other.Close()
	server := httptest.NewServer(http.RedirectHandler(other.URL, http.StatusTemporaryRedirect))
	defer server.Close()
	_, err := connect(t, server.URL, "sesame").Tables(t.Context())
	require.ErrorContains(t, err, "307")
}

func TestOnlyPlainHTTPAcrossANetworkIsExposed(t *testing.T) {
	for url, want := range map[string]bool{"http://pdq.example": true, "https://pdq.example": false, "HTTP://LOCALHOST:1": false, "http://[::1]:1": false} {
		assert.Equal(t, want, connect(t, url, "").Exposed, url) // nothing is sent
	}
}

func TestRetryAfterIsHonouredWithinPatience(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, value := range []func() string{
			func() string { return "20" },
			func() string { return time.Now().Add(21 * time.Second).UTC().Format(http.TimeFormat) },
		} {
			var asked []time.Time
			err := Patiently(t.Context(), 50*time.Second, func() {}, func() error {
				asked = append(asked, time.Now())
				return (&Client{}).refused(&http.Response{StatusCode: http.StatusTooManyRequests, Header: http.Header{"Retry-After": {value()}}, Body: http.NoBody}, 0)
			})
			require.ErrorIs(t, err, fault.ErrBusy)
			require.Len(t, asked, 3)
			assert.GreaterOrEqual(t, min(asked[1].Sub(asked[0]), asked[2].Sub(asked[1])), 20*time.Second)
		}
		ctx, cancel := context.WithCancel(t.Context())
		require.ErrorIs(t, Patiently(ctx, time.Hour, cancel, func() error { return fault.ErrBusy }), context.Canceled)
	})
}

func TestBulkCountsOnlyWhatIsOutsideStrings(t *testing.T) {
	commas := bytes.Repeat([]byte("1,"), 1<<16)
	require.NoError(t, CheckBulk(fmt.Appendf(nil, `{"name":"\"%s%s"}`, commas, strings.Repeat("7", 9999))))
	require.NoError(t, CheckBulk(fmt.Appendf(nil, `{"columns":[{"longer":[%s1]}]}`, commas)))
	require.ErrorIs(t, CheckBulk(fmt.Appendf(nil, `{"name":"\\","columns":[%s1]}`, commas)), fault.ErrDamaged)
}

package pdq

import (
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func TestServiceQuotaCountsTheAnswersOfEachToken(t *testing.T) {
	tiny.Rings(t)
	server := serviceServer(t, ServerOptions{
		Engine: "clear", Token: "a", Tokens: map[string]string{"bob": "b"}, Quota: 3, QuotaPeriod: time.Hour, MaxKeySets: 1,
	})
	var wait string
	tap := &httpTap{next: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		server.ServeHTTP(w, r)
		wait = w.Header().Get("Retry-After")
	})}
	url := httpServe(t, tap)
	alice, bob := httpClient(t, url, ClientOptions{Token: "a"}), httpClient(t, url, ClientOptions{Token: "b"})
	for range 3 { // each evicts the other's keys, and so has queries refused as well
		serviceAsk(t, alice, 1, 0)
		serviceAsk(t, bob, 1, 0)
	}
	uploads := len(tap.to("/v1/keys"))
	for _, client := range []*Client{alice, bob} {
		_, err := client.Query(t.Context(), serviceQuery(1))
		require.ErrorIs(t, err, ErrBusy)
		trips := tap.to("")
		assert.Equal(t, http.StatusTooManyRequests, trips[len(trips)-1].status)
		seconds, err := strconv.Atoi(wait)
		require.NoError(t, err)
		assert.InDelta(t, 3550, seconds, 50)
	}
	assert.Len(t, tap.to("/v1/keys"), uploads, "keys were made in vain")
	serviceAsk(t, Local(server, ClientOptions{}), 1, 0)
}

package pdq

import (
	"net/http"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func TestServiceCopiesBehindABalancerSayWhyTheyFail(t *testing.T) {
	tiny.Rings(t)
	key := NewKey()
	stored, _ := encryptTable(t, serviceTable(t, 0), key, EncryptOptions{Engine: "clear", Search: []string{"name"}})
	for _, table := range []*Table{serviceTable(t, 0), stored} {
		o := ServerOptions{Engine: "clear"}
		copies := []*Server{serviceServer(t, o, table), serviceServer(t, o, table)}
		var turn atomic.Int32
		url := httpServe(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { copies[turn.Add(1)%2].ServeHTTP(w, r) }))
		_, err := httpClient(t, url, ClientOptions{Key: key}).Query(t.Context(), serviceQuery(1))
		require.ErrorContains(t, err, "several copies of the server, which cannot share clients")
	}
}

package handler

import (
	"io"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

func TestOriginsAreSpelledAsBrowsersDo(t *testing.T) {
	origins, err := ParseOrigins([]string{"HTTPS://App.Example:443/", "http://localhost:5173", "http://[::1]:80", "https://bücher.example:80"})
	require.NoError(t, err)
	assert.Equal(t, Origins{"https://app.example", "http://localhost:5173", "http://[::1]", "https://xn--bcher-kva.example:80"}, origins)
	for _, site := range []string{"", "*", "null", "app.example", "localhost:5173", "https://*.example", "https://app.example/page", "https://me@app.example", "https://app.example?x"} {
		_, err := ParseOrigins([]string{site})
		assert.ErrorIs(t, err, fault.ErrUsage, site)
	}
}

func TestOnlyNamedSitesMayCall(t *testing.T) {
	const named, other = "https://app.example", "https://app.example.org"
	accept := func(io.Reader) error { return nil }
	open := serve(t, Options{Origins: Origins{named}}, accept).URL + api.KeysPath
	locked := serve(t, Options{Origins: Origins{named}, Tokens: only(t, "secret")}, accept).URL + api.KeysPath
	for why, c := range map[string]struct {
		method, url, origin, host string
		status                    int
		readableBy                string
	}{
		"a named site":             {http.MethodPost, open, named, "", http.StatusNoContent, named},
		"another site":             {http.MethodPost, open, other, "", http.StatusForbidden, ""},
		"a foreign host name":      {http.MethodPost, open, named, "db.example", http.StatusForbidden, named},
		"no token":                 {http.MethodPost, locked, named, "", http.StatusUnauthorized, named},
		"a preflight":              {http.MethodOptions, locked, named, "", http.StatusNoContent, named},
		"another site's preflight": {http.MethodOptions, locked, other, "", http.StatusNoContent, ""},
	} {
		request, err := http.NewRequestWithContext(t.Context(), c.method, c.url, nil)
		require.NoError(t, err)
		request.Host = c.host
		request.Header.Set("Origin", c.origin)
		request.Header.Set("Sec-Fetch-Site", "cross-site")
		request.Header.Set("Access-Control-Request-Method", http.MethodPost)
		request.Header.Set("Access-Control-Request-Headers", "authorization,content-type")
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		assert.Equal(t, c.status, response.StatusCode, why)
		assert.Equal(t, c.readableBy, response.Header.Get("Access-Control-Allow-Origin"), why)
	}
}

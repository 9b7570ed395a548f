package api

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/gopdq/gopdq/internal/base/fault"
)

var (
	errNoToken    = fault.New(fault.ErrDenied, "the server needs a token\nhint: set PDQ_TOKEN, or use --token-file")
	errWrongToken = fault.New(fault.ErrDenied, "the server does not accept this token\nhint: ask its operator for the current one")
)

// CheckToken refuses a token that cannot travel in a header.
func CheckToken(token string) error {
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) || len(token) > 4096 {
		return fault.New(fault.ErrUsage, "the token is not one word of printable ASCII\nhint: make one with: openssl rand -hex 16")
	}
	return nil
}

func (h *handler) authorize(r *http.Request) error {
	if h.Token == "" {
		if !h.Public && foreign(r) {
			return errForeign
		}
		return nil
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return errNoToken
	}
	// Digests, so that the time tells nothing of the length either.
	got, want := sha256.Sum256([]byte(token)), sha256.Sum256([]byte(h.Token))
	if subtle.ConstantTimeCompare(got[:], want[:]) != 1 {
		return errWrongToken
	}
	return nil
}

var crossOrigin http.CrossOriginProtection

// foreign reports a request that a web page may have made: a post from another
// origin, or one that came to loopback under a name that DNS could point there.
func foreign(r *http.Request) bool {
	if local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr); ok && local.IP.IsLoopback() && r.TLS == nil {
		host := (&url.URL{Host: r.Host}).Hostname()
		if _, err := netip.ParseAddr(host); err != nil && !isLoopback(host) {
			return true
		}
	}
	return crossOrigin.Check(r) != nil
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return err == nil && address.IsLoopback() || strings.EqualFold(host, "localhost")
}

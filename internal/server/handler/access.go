package handler

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

var (
	errNoToken    = fault.New(fault.ErrDenied, "the server needs a token\nhint: set PDQ_TOKEN, or use --token-file")
	errWrongToken = fault.New(fault.ErrDenied, "the server does not accept this token\nhint: ask its operator for the current one")
)

// authorize returns the name of the request's token, if it needs one.
func (h *handler) authorize(r *http.Request) (caller string, err error) {
	if !h.Tokens.Required() {
		if !h.Public && h.foreign(r) {
			return "", api.ErrForeign
		}
		return "", nil
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return "", errNoToken
	}
	caller, ok := h.Tokens.Name(token)
	if !ok {
		return "", errWrongToken
	}
	return caller, nil
}

var crossOrigin http.CrossOriginProtection

// foreign reports a request that a web page may have made: a post from an origin
// not allowed, or one that came to loopback under a name that DNS could point there.
func (h *handler) foreign(r *http.Request) bool {
	if local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr); ok && local.IP.IsLoopback() && r.TLS == nil {
		host := (&url.URL{Host: r.Host}).Hostname()
		if _, err := netip.ParseAddr(host); err != nil && !api.IsLoopback(host) {
			return true
		}
	}
	return crossOrigin.Check(r) != nil && !h.Origins.allow(r.Header.Get("Origin"))
}

// Package api is what the two ends of the HTTP interface must agree on: routes,
// refusals, and the messages that frames carry. docs/wire.md gives the bytes.
package api

import (
	"context"
	"errors"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
)

// The routes, and the types of their bodies.
const (
	TablesPath   = "/v1/tables"
	BlobsPath    = "/v1/blobs"
	EvaluatePath = "/v1/evaluate"
	ViewPath     = "/v1/view"
	KeysPath     = "/v1/keys"
	CheckPath    = "/v1/check"
	QueryPath    = "/v1/query"

	FrameType = "application/octet-stream"
	JSONType  = "application/json"
)

// Problem is the body of a refusal.
type Problem struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

// The refusals that only HTTP has.
var (
	ErrForeign = fault.New(fault.ErrDenied, "a server without a token answers only to its own address, and not to web pages\n"+
		"hint: use the URL that the server printed; behind a proxy, serve with a token or --public")
	ErrNoRoute = errors.New("there is no such route\nhint: this server speaks /v1")
	ErrSlow    = errors.New("the request came too slowly\nhint: the server needs 32 KiB a second")
	ErrQuota   = fault.New(fault.ErrBusy, "the token's quota is spent")
	// ErrUnavailable is a gateway's, which cannot reach a shard or its broker.
	ErrUnavailable = errors.New("a part of the server is down")
)

// WaitError is a refusal that names the time to wait before asking again.
type WaitError struct {
	Cause error
	Wait  time.Duration
}

func (e *WaitError) Error() string { return e.Cause.Error() }
func (e *WaitError) Unwrap() error { return e.Cause }

// statusGone is what logs call a request whose client went away.
const statusGone = 499

// Refusal ties a kind of error to its status and code.
type Refusal struct {
	Kind   error
	Status int
	Code   string
}

// refusals is searched in order.
var refusals = []Refusal{
	{ErrForeign, http.StatusForbidden, "foreign"},
	{fault.ErrDenied, http.StatusUnauthorized, "denied"},
	{ErrQuota, http.StatusTooManyRequests, "quota"},
	{fault.ErrBusy, http.StatusTooManyRequests, "busy"},
	{fault.ErrTooCostly, http.StatusRequestEntityTooLarge, "too_costly"},
	{ErrUnknownPieces, http.StatusConflict, "unknown_pieces"},
	{fault.ErrStale, http.StatusConflict, "stale"},
	{fault.ErrUnknownKeys, http.StatusConflict, "unknown_keys"},
	{fault.ErrVersion, http.StatusBadRequest, "version"},
	{fault.ErrDamaged, http.StatusBadRequest, "damaged"},
	{fault.ErrQuery, http.StatusUnprocessableEntity, "query"},
	{ErrNoRoute, http.StatusNotFound, "no_route"},
	{ErrUnavailable, http.StatusServiceUnavailable, "unavailable"},
	{ErrSlow, http.StatusRequestTimeout, "slow"},
	{context.Canceled, statusGone, "gone"},
}

// RefusalOf returns how a server reports an error. Its own failures have no Kind.
func RefusalOf(err error) Refusal {
	for _, r := range refusals {
		if errors.Is(err, r.Kind) {
			return r
		}
	}
	return Refusal{Status: http.StatusInternalServerError, Code: "internal"}
}

// KindOf returns the kind of error that a server means, or nil. No server can
// say that the client's own context has ended.
func KindOf(status int, code string) error {
	for _, r := range refusals {
		if r.Code == code && r.Status == status && status != statusGone {
			return r.Kind
		}
	}
	return nil
}

// CheckToken refuses a token that cannot travel in a header.
func CheckToken(token string) error {
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) || len(token) > 4096 {
		return fault.New(fault.ErrUsage, "the token is not one word of printable ASCII\nhint: make one with: openssl rand -hex 16")
	}
	return nil
}

// IsLoopback reports whether a host name or address is this machine's own.
func IsLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return err == nil && address.IsLoopback() || strings.EqualFold(host, "localhost")
}

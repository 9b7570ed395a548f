// Package api is both ends of the HTTP interface. It carries frames without
// looking into them. docs/wire.md gives the routes.
package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/gopdq/gopdq/internal/base/fault"
)

const (
	tablesPath = "/v1/tables"
	keysPath   = "/v1/keys"
	checkPath  = "/v1/check"
	queryPath  = "/v1/query"

	frameType = "application/octet-stream"
	jsonType  = "application/json"
)

type tableList struct {
	Tables []string `json:"tables"`
}

// problem is the body of a refusal.
type problem struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

var (
	errForeign = fault.New(fault.ErrDenied, "a server without a token answers only to its own address, and not to web pages\n"+
		"hint: use the URL that the server printed; behind a proxy, serve with a token or --public")
	errNoRoute = errors.New("there is no such route\nhint: this server speaks /v1")
)

// statusGone is what logs call a request whose client went away.
const statusGone = 499

// refusal ties a kind of error to its status and code.
type refusal struct {
	kind   error
	status int
	code   string
}

// refusals is searched in order.
var refusals = []refusal{
	{errForeign, http.StatusForbidden, "foreign"},
	{fault.ErrDenied, http.StatusUnauthorized, "denied"},
	{fault.ErrBusy, http.StatusTooManyRequests, "busy"},
	{fault.ErrTooCostly, http.StatusRequestEntityTooLarge, "too_costly"},
	{fault.ErrStale, http.StatusConflict, "stale"},
	{fault.ErrUnknownKeys, http.StatusConflict, "unknown_keys"},
	{fault.ErrVersion, http.StatusBadRequest, "version"},
	{fault.ErrDamaged, http.StatusBadRequest, "damaged"},
	{fault.ErrQuery, http.StatusUnprocessableEntity, "query"},
	{errNoRoute, http.StatusNotFound, "no_route"},
	{errSlow, http.StatusRequestTimeout, "slow"},
	{context.Canceled, statusGone, "gone"},
}

func refusalOf(err error) refusal {
	for _, r := range refusals {
		if errors.Is(err, r.kind) {
			return r
		}
	}
	return refusal{status: http.StatusInternalServerError, code: "internal"}
}

package remote

import (
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

func (c *Client) unreachable(err error) error {
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err
	}
	hint := "check the URL, and that the server is running"
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		hint = "if the server has a certificate of its own making, name it with --ca-file"
	}
	return fmt.Errorf("no reply from %s: %w\nhint: %s", c.URL, err, hint)
}

func (c *Client) brokeOff(err error) error {
	return fmt.Errorf("the reply of %s broke off: %w\nhint: the server may have stopped, or a proxy given up on it; ask again", c.URL, err)
}

// refused returns the error of a request that had a body of that many bytes.
func (c *Client) refused(response *http.Response, sent int) error {
	var p api.Problem
	status, wait := response.StatusCode, response.Header.Get("Retry-After")
	if json.NewDecoder(io.LimitReader(response.Body, maxProblem)).Decode(&p) != nil || p.Message == "" || p.Code == "" {
		p = api.Problem{Message: fmt.Sprintf("%s replies %d %s%s", c.URL, status, http.StatusText(status), proxyCause(status, sent))}
	}
	err := errors.New(p.Message)
	switch { // on what a proxy may send as well
	case status == http.StatusTooManyRequests, status == http.StatusServiceUnavailable && wait != "":
		return &api.WaitError{Cause: fault.As(fault.ErrBusy, err), Wait: retryAfter(wait)}
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		return fault.As(fault.ErrDenied, err)
	case status == http.StatusNotFound, status == http.StatusMethodNotAllowed:
		return fault.As(api.ErrNoRoute, err)
	case status == http.StatusConflict && c.copies.seen():
		err = fault.As(ErrCopies, err)
	}
	if kind := api.KindOf(status, p.Code); kind != nil {
		return fault.As(kind, err)
	}
	return err
}

// proxyCause ends the message about a status that did not come from a pdq server.
func proxyCause(status, sent int) string {
	switch status {
	case http.StatusRequestEntityTooLarge:
		hint := "have its limit raised"
		if sent > api.PieceBytes {
			hint = "upgrade the server, which then takes it in pieces of 1 MB, or have the proxy's limit raised"
		}
		return fmt.Sprintf(": a proxy in front of the server refuses a body of %s\nhint: %s (client_max_body_size in nginx)", humanize.Bytes(uint64(sent)), hint)
	case http.StatusTooManyRequests:
		return ": a proxy in front of the server limits the rate of requests\nhint: ask again later, or have its limit raised"
	case http.StatusBadGateway:
		return ": a proxy got no reply from the server behind it\nhint: the server may be down or restarting, or the proxy may have the wrong address for it"
	case http.StatusServiceUnavailable:
		return ": a proxy has no server for the request now, or is shedding load\nhint: ask again later"
	case http.StatusGatewayTimeout:
		return ": a proxy gave up waiting for the server\nhint: check that the server is up, and have the proxy's timeout raised (proxy_read_timeout in nginx)"
	}
	return "\nhint: check that this is a pdq server's URL, with the right one of http and https"
}

func retryAfter(value string) time.Duration {
	if seconds, err := strconv.ParseUint(value, 10, 31); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if date, err := http.ParseTime(value); err == nil {
		return time.Until(date)
	}
	return time.Second
}

// ErrCopies is among the kinds of a refusal that separate servers behind one URL
// would explain.
var ErrCopies = errors.New("the URL leads to several copies of the server, which cannot share clients: " +
	"each has its own salt for a table, and holds only the keys and pieces that were sent to it\n" +
	"hint: have the load balancer keep each client with one copy (ip_hash in nginx), or run gateways with pdq serve --nats")

// copies remembers who sent the last few replies.
type copies struct {
	mu         sync.Mutex
	identities []string
}

func (c *copies) note(identity string) {
	const remembered, maxLength = 16, 64
	c.mu.Lock()
	defer c.mu.Unlock()
	if identity != "" && len(identity) <= maxLength {
		c.identities = append(c.identities[max(0, len(c.identities)+1-remembered):], identity)
	}
}

// seen reports whether the sender has changed more often than a restart explains.
func (c *copies) seen() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(slices.Compact(slices.Clone(c.identities))) > 2
}

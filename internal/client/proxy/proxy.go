// Package proxy speaks PostgreSQL's protocol on the user's own machine, and turns
// each SELECT that it hears into a private query. It sees constants and rows in the
// clear, as any client does.
package proxy

import (
	"context"
	"crypto/rand"
	"net"
	"net/url"
	"sync"

	"github.com/gopdq/gopdq/client"
)

// Proxy serves any number of connections with one client, and so one set of keys.
type Proxy struct {
	client *client.Client
	// defaults is what each connection's queries start from.
	defaults client.Query
	password string
	// sessions holds each connection's *session under the key that cancels its queries.
	sessions sync.Map
}

// New returns a proxy with a fresh password.
func New(c *client.Client, defaults client.Query) *Proxy {
	return &Proxy{client: c, defaults: defaults, password: rand.Text()}
}

// URL returns what connects to the proxy at an address.
func (p *Proxy) URL(address net.Addr) string {
	u := url.URL{Scheme: "postgres", User: url.UserPassword("pdq", p.password), Host: address.String(), Path: "/pdq", RawQuery: "sslmode=disable"}
	return u.String()
}

// Serve takes connections until the context ends, and then closes them and the listener.
func (p *Proxy) Serve(ctx context.Context, listener net.Listener) error {
	var sessions sync.WaitGroup
	defer sessions.Wait()
	serving, stop := context.WithCancel(ctx)
	defer stop()
	context.AfterFunc(serving, func() { _ = listener.Close() })
	for {
		conn, err := listener.Accept()
		if err == nil {
			sessions.Go(func() { p.serve(serving, conn) })
			continue
		}
		select {
		case <-ctx.Done():
			return nil
		default:
			return err
		}
	}
}

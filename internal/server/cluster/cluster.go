// Package cluster runs a server on many machines, through NATS.
//
// Each version of a table lies in a stream of its own, and one key names the current
// versions. Gateways read that key for every request, and ask each shard's queue group
// for a partial answer. Whoever needs a version subscribes to a subject for it, so
// NATS knows when nobody does, even if they were killed. Package server has the
// arithmetic.
package cluster

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

const (
	// A request to NATS or through it is given up after requestTime, and sent again
	// after a pause until patience has passed.
	requestTime = 2 * time.Second
	pause       = 50 * time.Millisecond
	patience    = 4 * time.Second
	// slowTime takes the place of patience while NATS is connected, and only slow.
	slowTime = 20 * time.Second
	// tick is how often an idle process looks for a new version.
	tick = 500 * time.Millisecond
)

// Options say how to reach NATS. All but URL may be empty.
type Options struct {
	// URL may list several servers, and hold a token or a user and a password.
	URL string
	// Auth is a token, or a user and a password with a colon between them.
	Auth string
	// The rest are the paths of files.
	Credentials, NKey string
	CA, Cert, Key     string
}

// Cluster is a connection to the NATS account that holds one.
type Cluster struct {
	conn   *nats.Conn
	js     jetstream.JetStream
	state  jetstream.KeyValue
	logger *slog.Logger
}

// Connect fails if NATS is not there. Later it reconnects for ever.
func Connect(ctx context.Context, o Options, name string, logger *slog.Logger) (*Cluster, error) {
	options := []nats.Option{
		nats.Name(name), nats.MaxReconnects(-1), nats.ReconnectWait(tick / 2), nats.IgnoreAuthErrorAbort(), nats.PingInterval(10 * time.Second),
		nats.ReconnectJitter(tick/5, tick), nats.NoCallbacksAfterClientClose(),
		nats.ReconnectBufSize(-1), // a request fails at once, and is not sent when nobody waits for it
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { logger.Warn("lost NATS; reconnecting", "error", err) }),
		nats.ReconnectHandler(func(*nats.Conn) { logger.Info("reconnected to NATS") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { logger.Error("NATS reports", "error", err) }),
	}
	if user, password, ok := strings.Cut(o.Auth, ":"); ok {
		options = append(options, nats.UserInfo(user, password))
	} else if o.Auth != "" {
		options = append(options, nats.Token(o.Auth))
	}
	if o.Credentials != "" {
		options = append(options, nats.UserCredentials(o.Credentials))
	}
	if o.NKey != "" {
		seed, err := nats.NkeyOptionFromSeed(o.NKey)
		if err != nil {
			return nil, fmt.Errorf("--nats-nkey %s: %w", o.NKey, err)
		}
		options = append(options, seed)
	}
	if o.CA != "" {
		options = append(options, nats.RootCAs(o.CA))
	}
	if o.Cert != "" {
		options = append(options, nats.ClientCert(o.Cert, o.Key))
	}
	conn, err := nats.Connect(o.URL, options...)
	if _, ok := errors.AsType[*url.Error](err); ok { // it would quote a password
		return nil, fault.Usage("--nats is not a URL\nhint: write it as nats://HOST:4222")
	} else if err != nil {
		return nil, fmt.Errorf("cannot connect to NATS: %w\nhint: check --nats, that nats-server is running, and the --nats-* flags for its credentials and TLS", err)
	}
	c := &Cluster{conn: conn, logger: logger}
	if err := c.open(ctx); err != nil {
		conn.Close()
		return nil, err
	}
	return c, nil
}

func (c *Cluster) open(ctx context.Context) (err error) {
	if c.conn.MaxPayload() < 1<<20 {
		return fmt.Errorf("NATS takes messages of only %d bytes\nhint: leave its max_payload at 1MB, or raise it", c.conn.MaxPayload())
	}
	if c.js, err = jetstream.New(c.conn); err != nil {
		return err
	}
	_, err = c.js.AccountInfo(ctx)
	if errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		return errors.New("NATS has no JetStream for this account\nhint: start it as nats-server -js")
	}
	c.state, err = c.bucket(ctx, "PDQ_STATE")
	return err
}

// Close ends the connection.
func (c *Cluster) Close() { c.conn.Close() }

// patiently repeats a request while NATS seems to be away, and then fails with
// api.ErrUnavailable.
func patiently(ctx context.Context, request func(context.Context) error) error {
	return repeat(ctx, slowTime, request)
}

// repeat is patiently, with that long for requests that time out.
func repeat(ctx context.Context, slow time.Duration, request func(context.Context) error) error {
	for start := time.Now(); ; {
		once, cancel := context.WithTimeout(ctx, requestTime)
		err := request(once)
		cancel()
		limit := patience
		if errors.Is(err, context.DeadlineExceeded) {
			limit = slow
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case !passing(err):
			return err
		case time.Since(start) > limit:
			return fault.New(api.ErrUnavailable, "the server gets no reply from NATS (%v)\nhint: ask again once nats-server is back", err)
		}
		sleep(ctx, pause)
	}
}

// passing reports whether an error is one that a restart of NATS causes.
func passing(err error) bool {
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok {
		const starting = 10008 // JetStream's code for being unavailable for the moment
		return refusal.ErrorCode == starting || refusal.Code == http.StatusTooManyRequests
	}
	return slices.ContainsFunc([]error{
		context.DeadlineExceeded, nats.ErrTimeout, nats.ErrNoResponders, nats.ErrReconnectBufExceeded, nats.ErrDisconnected, jetstream.ErrNoStreamResponse,
	}, func(kind error) bool { return errors.Is(err, kind) })
}

// sleep reports whether it slept to the end.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

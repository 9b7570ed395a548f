package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/net/netutil"

	"github.com/gopdq/gopdq/pdq"
)

// listenFlags say where and how a server listens.
type listenFlags struct{ address, cert, key string }

func (f *listenFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.address, "listen", "127.0.0.1:8470", "the `HOST:PORT` to listen on; port 0 takes any free one")
	cmd.Flags().StringVar(&f.cert, "tls-cert", "", "serve https with the certificate chain in this PEM `FILE`")
	cmd.Flags().StringVar(&f.key, "tls-key", "", "the PEM `FILE` of the certificate's private key")
}

const (
	maxConnections = 1024
	headerTime     = 10 * time.Second
	idleTime       = 30 * time.Second
)

// endpoint is an address that has been bound.
type endpoint struct {
	listenFlags
	url         string
	listener    net.Listener
	certificate atomic.Pointer[tls.Certificate]
	logger      *slog.Logger
}

func (f *listenFlags) open(o pdq.ServerOptions) (*endpoint, error) {
	address, err := net.ResolveTCPAddr("tcp", f.address)
	switch {
	case err != nil:
		return nil, usage("--listen: %w\nhint: write it as HOST:PORT, as in 127.0.0.1:8470", err)
	case !address.IP.IsLoopback() && o.Token == "" && o.Tokens == nil && !o.Public:
		return nil, usage("--listen %s would let other machines read the tables\nhint: require a token with --token-file or PDQ_TOKEN, or say --public", f.address)
	case (f.cert == "") != (f.key == ""):
		return nil, usage("--tls-cert and --tls-key go together")
	case !address.IP.IsLoopback() && f.cert == "":
		o.Logger.Warn("without --tls-cert the network can read the token and the shapes of queries, and alter answers")
	}
	e := &endpoint{listenFlags: *f, logger: o.Logger}
	if err := e.loadCertificate(); err != nil {
		return nil, err
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w\nhint: choose another address with --listen; port 0 takes any free one", err)
	}
	scheme, host := "http", address.IP.String()
	e.listener = netutil.LimitListener(listener, maxConnections)
	if f.cert != "" {
		e.listener = tls.NewListener(e.listener, &tls.Config{
			GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return e.certificate.Load(), nil },
		})
		scheme = "https"
		host, _, _ = net.SplitHostPort(f.address) // the name that the certificate is for
	}
	if address.IP == nil || address.IP.IsUnspecified() {
		host = "localhost"
	}
	e.url = scheme + "://" + net.JoinHostPort(host, strconv.Itoa(listener.Addr().(*net.TCPAddr).Port))
	return e, nil
}

func (e *endpoint) loadCertificate() error {
	if e.cert == "" {
		return nil
	}
	certificate, err := tls.LoadX509KeyPair(e.cert, e.key)
	if err != nil {
		return fmt.Errorf("--tls-cert %s with --tls-key %s: %w", e.cert, e.key, err)
	}
	e.certificate.Store(&certificate)
	return nil
}

func (e *endpoint) reloadCertificate() {
	if err := e.loadCertificate(); err != nil {
		e.logger.Error("the old certificate stays", "error", err)
	}
}

// serve prints the URL, and returns after a signal once all requests have ended.
func (e *endpoint) serve(handler http.Handler) error {
	server := &http.Server{
		Handler: handler, ReadHeaderTimeout: headerTime, IdleTimeout: idleTime, MaxHeaderBytes: 16 << 10,
		ErrorLog: log.New(connectionLog{e.logger}, "", 0),
	}
	signals, failed := make(chan os.Signal, 2), make(chan error, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() { failed <- server.Serve(e.listener) }()
	if _, err := fmt.Println(e.url); err != nil {
		return err
	}
	e.logger.Info("serving", "url", e.url)
	select {
	case err := <-failed:
		return err
	case <-signals:
	}
	e.logger.Info("stopping once running queries have finished; signal again to stop at once")
	go func() { failed <- server.Shutdown(context.Background()) }()
	for {
		select {
		case err := <-failed:
			if !errors.Is(err, http.ErrServerClosed) { // which is Serve's, and comes at once
				return err
			}
		case <-signals:
			return context.Canceled
		}
	}
}

// connectionLog passes on what net/http reports, but not why a handshake failed,
// which can quote the client.
type connectionLog struct{ logger *slog.Logger }

func (l connectionLog) Write(line []byte) (int, error) {
	if rest, ok := strings.CutPrefix(string(line), "http: TLS handshake error from "); ok {
		client, _, _ := strings.Cut(rest, ": ")
		l.logger.Info("TLS handshake failed", "client", client)
	} else {
		l.logger.Warn(strings.TrimSpace(string(line)))
	}
	return len(line), nil
}

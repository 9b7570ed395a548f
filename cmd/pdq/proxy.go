package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/net/netutil"

	"github.com/gopdq/gopdq/internal/client/proxy"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/pdq"
)

type proxyFlags struct {
	remote      remoteFlags
	threads     int
	defaults    pdq.Query
	listen, key string
}

func newProxy() *cobra.Command {
	var f proxyFlags
	cmd := &cobra.Command{
		Use:   "proxy URL",
		Short: "Ask a server from psql, Python or any other client of PostgreSQL",
		Long: `Speak PostgreSQL's protocol on this machine, and turn each SELECT into a private
query of the server at URL. The proxy holds the keys and sees constants and rows, so
it runs where you do, and listens only on loopback.

Its only line on stdout is a postgres:// URL, with a password drawn for this run.`,
		Example: `  pdq proxy https://db.example:8470 > proxy.url &
  psql "$(cat proxy.url)" -c "SELECT * FROM people WHERE name = 'Smith'"`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			return f.run(ctx, args[0])
		},
	}
	f.remote.add(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:8471", "the loopback `HOST:PORT` to listen on; port 0 takes any free one")
	flags.StringVar(&f.key, "key", "", "the owner's key `FILE` of an encrypted table")
	flags.IntVar(&f.defaults.MaxRows, "max-rows", 0, "the most rows that may match, until SET max_rows (default 128)")
	addThreadsFlag(cmd, &f.threads)
	return cmd
}

func (f *proxyFlags) run(ctx context.Context, url string) error {
	address, err := net.ResolveTCPAddr("tcp", f.listen)
	if err != nil || !address.IP.IsLoopback() {
		return usage("--listen %s is not a loopback address, and constants and rows reach the proxy in the clear\n"+
			"hint: write it as in 127.0.0.1:8471, and run a proxy on each user's machine", f.listen)
	}
	client, err := f.connect(ctx, url)
	if err != nil {
		return err
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return fmt.Errorf("%w\nhint: choose another address with --listen; port 0 takes any free one", err)
	}
	p := proxy.New(client, f.defaults)
	if _, err := fmt.Println(p.URL(listener.Addr())); err != nil {
		return err
	}
	return p.Serve(ctx, netutil.LimitListener(listener, maxConnections))
}

// connect fetches the schemas, so that a wrong URL or token shows at once.
func (f *proxyFlags) connect(ctx context.Context, url string) (*pdq.Client, error) {
	if bound := f.defaults.MaxRows; bound < 0 || bound > shape.MaxRows {
		return nil, usage("--max-rows %d is outside 1 to %d", bound, shape.MaxRows)
	}
	o, err := clientOptions(f.key, f.threads)
	if err != nil {
		return nil, err
	}
	client, err := f.remote.connect(url, o)
	if err != nil {
		return nil, err
	}
	_, err = client.Schemas(ctx)
	return client, err
}

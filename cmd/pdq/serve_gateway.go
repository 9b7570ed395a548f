package main

import (
	"cmp"
	"context"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gopdq/gopdq/internal/server"
	"github.com/gopdq/gopdq/internal/server/cluster"
	"github.com/gopdq/gopdq/pdq"
)

// gatewayFlags are those of serve --nats.
type gatewayFlags struct {
	nats     natsFlags
	keyStore string
	keys     cluster.KeyLimits
}

func (f *gatewayFlags) add(cmd *cobra.Command) {
	f.nats.add(cmd)
	cmd.Flags().StringVar(&f.keyStore, "key-store", "2GiB", "with --nats, the `SIZE` of the clients' key sets that it keeps")
	cmd.Flags().DurationVar(&f.keys.Expiry, "key-expiry", 24*time.Hour, "with --nats, how long it keeps a key set")
}

// check refuses the flags that would have no effect, since an owner may rely on them.
func (f *gatewayFlags) check(cmd *cobra.Command, paths []string) (err error) {
	gateway, publish := f.nats.URL != "", newPublish().Flags()
	if gateway && len(paths) > 0 {
		return usage("a gateway reads no file\nhint: store the table with pdq publish FILE --nats URL, and serve without FILE")
	}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		own := strings.HasPrefix(flag.Name, "nats") || strings.HasPrefix(flag.Name, "key-")
		if own && !gateway {
			err = usage("--%s is for a gateway\nhint: give --nats URL, and no FILE", flag.Name)
		} else if gateway && !own && flag.Name != "threads" && publish.Lookup(flag.Name) != nil {
			err = usage("--%s belongs to a table, and a gateway serves them as they were published\nhint: give it to pdq publish", flag.Name)
		}
	})
	if err != nil {
		return err
	} else if f.keys.Expiry < time.Second {
		return usage("--key-expiry %s is under a second\nhint: write it as in --key-expiry 12h", f.keys.Expiry)
	}
	f.keys.Bytes, err = parseSize("--key-store", f.keyStore)
	return err
}

// gatewayQueries is the default of --max-running. A gateway's mostly wait for workers.
const gatewayQueries = 32

func (f *serveFlags) runGateway(ctx context.Context, end *endpoint, hangups <-chan os.Signal) error {
	o := f.options
	o.MaxRunning = cmp.Or(o.MaxRunning, gatewayQueries)
	gateway, err := pdq.NewServer(o)
	if err != nil {
		return err
	}
	c, err := f.gateway.nats.connect(ctx, "pdq gateway", o.Logger)
	if err != nil {
		return err
	}
	defer c.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if err := c.Serve(ctx, server.Unwrap(gateway), f.gateway.keys); err != nil {
		return err
	}
	limitHeapBeside(o, 0)
	go func() {
		for range hangups {
			f.tokens.reload(gateway, o.Logger)
			end.reloadCertificate()
		}
	}()
	return end.serve(gateway)
}

package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/signal"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/server"
	"github.com/gopdq/gopdq/internal/server/shard"
	"github.com/gopdq/gopdq/pdq"
)

func newWorker() *cobra.Command {
	var f serveFlags
	var number int
	cmd := &cobra.Command{
		Use:   "worker --nats URL --shard NUMBER",
		Short: "Compute one shard's part of every query, for gateways",
		Long: `Hold one shard of every published table, and compute its part of each query. Workers
of one shard share the load. Once it is ready, a worker prints one line on stdout.

SIGINT and SIGTERM let running work finish; a second signal does not.`,
		Example: `  pdq worker --nats nats://host:4222 --shard 1`,
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.runWorker(cmd.Context(), number) },
	}
	f.gateway.nats.add(cmd)
	f.addProcessFlags(cmd)
	cmd.Flags().IntVar(&number, "shard", 0, "the `NUMBER` of the shard, from 1")
	addThreadsFlag(cmd, &f.options.Threads)
	return cmd
}

func (f *serveFlags) runWorker(ctx context.Context, number int) error {
	if number < 1 || number > shard.Most {
		return usage("--shard takes a number from 1 to the --shards of pdq publish")
	}
	if err := f.settle(); err != nil {
		return err
	}
	o := f.options
	o.MaxWork = math.MaxInt64 // the gateways judge that
	worker, err := pdq.NewServer(o)
	if err != nil {
		return err
	}
	c, err := f.gateway.nats.connect(ctx, fmt.Sprint("pdq worker ", number), o.Logger)
	if err != nil {
		return err
	}
	defer c.Close()
	signal.Ignore(syscall.SIGHUP)
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // so that a second signal ends the process
	inner := server.Unwrap(worker)
	ready := sync.OnceFunc(func() { fmt.Printf("shard %d is ready\n", number) })
	return c.NewWorker(inner, number-1).Run(ctx, func() {
		limitHeapBeside(o, inner.RowBytes())
		ready()
	})
}

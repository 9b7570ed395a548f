package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/internal/server"
	"github.com/gopdq/gopdq/internal/server/shard"
	"github.com/gopdq/gopdq/internal/server/watch"
	"github.com/gopdq/gopdq/pdq"
)

type publishFlags struct {
	read    readFlags
	options pdq.ServerOptions
	nats    natsFlags
	shards  int
	remove  bool
}

func newPublish() *cobra.Command {
	var f publishFlags
	cmd := &cobra.Command{
		Use:   "publish FILE... --nats URL",
		Short: "Store tables in NATS, in shards, for workers and gateways",
		Long: `Store tables, in the clear or encrypted, in NATS's JetStream. They take the place of
those with the same names, all at once or not at all, as soon as the running workers
have loaded them. Other tables stay. Queries under way finish on the old versions.`,
		Example: `  pdq publish big.csv --nats nats://host:4222 --shards 4 --index id
  pdq publish --remove big --nats nats://host:4222`,
		Args: cobra.MinimumNArgs(1),
		RunE: interruptible(func(ctx context.Context, _ *cobra.Command, args []string) error { return f.run(ctx, args) }),
	}
	f.read.add(cmd)
	addServerFlags(cmd, &f.options)
	addPolicyFlags(cmd, &f.options)
	f.nats.add(cmd)
	cmd.Flags().IntVar(&f.shards, "shards", 1, "the number of shards, each of which needs a worker")
	cmd.Flags().BoolVar(&f.remove, "remove", false, "stop serving the tables that the arguments name")
	return cmd
}

func (f *publishFlags) run(ctx context.Context, args []string) error {
	if f.shards < 1 || f.shards > shard.Most {
		return usage("--shards %d is outside 1 to %d", f.shards, shard.Most)
	}
	o := f.options
	if err := checkThreads(o.Threads); err != nil {
		return err
	}
	o.Memory, o.Logger = -1, slog.New(slog.NewTextHandler(os.Stderr, nil)) // the limits are the gateways' and workers'
	c, err := f.nats.connect(ctx, "pdq publish", o.Logger)
	if err != nil {
		return err
	}
	defer c.Close()
	if f.remove {
		return c.Remove(ctx, args)
	}
	byFile := make([][]*pdq.Table, len(args))
	files := &servedFiles{options: o}
	for i, path := range args {
		if byFile[i], err = f.read.openAll(ctx, path); err != nil {
			return err
		}
		files.files = append(files.files, watch.New(path))
	}
	whole, err := pdq.NewServer(o, files.offered(byFile)...)
	if err != nil {
		return err
	}
	warnOfPolicy(o)
	tables := server.Unwrap(whole).Tables()
	if err := c.Publish(ctx, tables, f.shards); err != nil {
		return err
	}
	for _, t := range tables {
		fmt.Printf("published %s: rows %d, shards %d\n", render.Safe(t.Schema.Name), t.Schema.Rows, f.shards)
	}
	return nil
}

package main

import (
	"cmp"
	"context"
	"log/slog"
	"math"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"syscall"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/data/load/postgres"
	"github.com/gopdq/gopdq/internal/server/admit"
	"github.com/gopdq/gopdq/pdq"
)

type serveFlags struct {
	read      readFlags
	options   pdq.ServerOptions
	listen    listenFlags
	memory    string
	tokens    tokenFlags
	logFormat string
	refresh   time.Duration
	gateway   gatewayFlags
}

func newServe() *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:   "serve FILE...",
		Short: "Answer private queries about tables, over HTTP",
		Long: `Answer private queries about tables, in the clear or encrypted. Once it is ready,
the server prints its URL as the only line on stdout, and it logs to stderr.

A table reloads when its file changes, and on SIGHUP, which also reads the token
file again. SIGINT and SIGTERM let running queries finish; a second signal does not.

--search, --return and --max-rows bind a client only with --two-sided. Without
it they stop an ordinary pdq, but an answer may tell of other rows and columns.

With --nats and no FILE, it is a gateway to the tables of pdq publish.`,
		Example: `  pdq serve people.csv
  pdq serve postgres://reader@db.example/shop --table people --refresh 5m
  pdq serve people.csv --two-sided --search name --return name,city --max-rows 16
  pdq serve people.pdq --listen :8470 --token-file token --tls-cert cert.pem --tls-key key.pem
  pdq serve --nats nats://host:4222 --listen :8470 --token-file token`,
		Args: func(cmd *cobra.Command, args []string) error {
			if f.gateway.nats.URL != "" {
				return nil
			}
			return cobra.MinimumNArgs(1)(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.gateway.check(cmd, args); err != nil {
				return err
			}
			return f.run(cmd.Context(), args)
		},
	}
	flags, o := cmd.Flags(), &f.options
	f.read.add(cmd)
	f.listen.add(cmd)
	addServerFlags(cmd, o)
	f.tokens.add(cmd)
	flags.BoolVar(&o.Public, "public", false, "serve anyone who can reach the address, without a token")
	flags.StringSliceVar(&o.AllowOrigins, "allow-origin", nil, "let pages of these `SITES`, such as https://app.example, call the server")
	f.addProcessFlags(cmd)
	flags.DurationVar(&o.MaxWork, "max-work", 0, "refuse a query estimated to take one core longer (default 10m)")
	addPolicyFlags(cmd, o)
	flags.DurationVar(&f.refresh, "refresh", 0, "read a postgres:// database again after this long, as in 5m (default only on SIGHUP)")
	f.gateway.add(cmd)
	return cmd
}

// addProcessFlags adds the flags that a server and a worker share.
func (f *serveFlags) addProcessFlags(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	flags.StringVar(&f.memory, "memory", "", "the `SIZE` for keys, queries and prepared plaintexts (default 8GiB, or 3/4 of the machine's)")
	flags.IntVar(&o.MaxRunning, "max-running", 0, "queries computed at once (default 2, or cores/threads)")
	flags.IntVar(&o.MaxWaiting, "max-waiting", 0, "further requests under way before clients are told to wait (default 64)")
	flags.IntVar(&o.MaxKeySets, "max-key-sets", 0, "clients' key sets held (default 256)")
	flags.StringVar(&f.logFormat, "log-format", "text", "text or json")
	choices(cmd, "log-format", "text", "json")
}

// addPolicyFlags adds the owner's restrictions.
func addPolicyFlags(cmd *cobra.Command, o *pdq.ServerOptions) {
	flags := cmd.Flags()
	flags.StringSliceVar(&o.Search, "search", nil, "the only `COLUMNS` that conditions may use; binds only with --two-sided")
	flags.StringSliceVar(&o.Return, "return", nil, "the only `COLUMNS` that results may use; binds only with --two-sided")
	flags.IntVar(&o.MaxRows, "max-rows", 0, "the most rows that a query may ask for; binds only with --two-sided")
}

func warnOfPolicy(o pdq.ServerOptions) {
	if !o.TwoSided && (o.Search != nil || o.Return != nil || o.MaxRows > 0) {
		o.Logger.Warn("--search, --return and --max-rows bind a client only with --two-sided")
	}
}

// leastMemory is about what the smallest query takes.
const leastMemory = 32 << 20

// limitHeapBeside has the garbage collector keep to the budget. The tables' bytes come on
// top, three times over: for what queries derive from them, and for a reload.
func limitHeapBeside(o pdq.ServerOptions, tables int64) {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(cmp.Or(o.Memory, admit.DefaultMemory()) + 3*tables)
	}
	// Plaintexts are most of the heap and hold no pointers, so collecting often is cheap.
	// Scans make more garbage than lookups do, and would lose their idle rows too often.
	percent := 33
	if o.Indexes != nil {
		percent = 10
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}

// settle turns the flags that are not options yet into options.
func (f *serveFlags) settle() error {
	o := &f.options
	switch f.logFormat {
	case "text":
		o.Logger = slog.New(slog.NewTextHandler(os.Stderr, nil))
	case "json":
		o.Logger = slog.New(slog.NewJSONHandler(os.Stderr, nil))
	default:
		return usage("there is no log format %q\nhint: use text or json", f.logFormat)
	}
	if f.memory != "" {
		var err error
		if o.Memory, err = parseSize("--memory", f.memory); err != nil {
			return err
		}
	}
	return checkThreads(o.Threads)
}

func parseSize(flag, text string) (int64, error) {
	size, err := humanize.ParseBytes(text)
	if err != nil || size < leastMemory || size > math.MaxInt64/4 {
		return 0, usage("%s %s is not a size of %s or more\nhint: write it with a unit, as in %[1]s 4GiB", flag, text, humanize.IBytes(leastMemory))
	}
	return int64(size), nil
}

func (f *serveFlags) run(ctx context.Context, paths []string) error {
	if err := f.settle(); err != nil {
		return err
	}
	if err := f.tokens.settle(&f.options); err != nil {
		return err
	}
	if f.refresh < 0 || f.refresh > 0 && !slices.ContainsFunc(paths, postgres.IsURL) {
		return usage("--refresh takes a time such as 5m, and a postgres:// database\nhint: a file reloads by itself when it changes")
	}
	o := f.options
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	end, err := f.listen.open(o)
	if err != nil {
		return err
	}
	defer end.listener.Close()
	if len(paths) == 0 {
		return f.runGateway(ctx, end, hangups)
	}
	files, err := serveFiles(ctx, paths, f.read.openAll, o)
	if err != nil {
		return err
	}
	warnOfPolicy(o)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go files.watch(ctx, hangups, func() {
		f.tokens.reload(files.server, o.Logger)
		end.reloadCertificate()
	}, f.refresh)
	return end.serve(files.server)
}

package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/pdq"
)

// sourceFlags say how to reach a SOURCE: a file, stdin or a server's URL.
type sourceFlags struct {
	read   readFlags
	server pdq.ServerOptions
	remote remoteFlags
	key    string
}

func (f *sourceFlags) add(cmd *cobra.Command) {
	f.read.add(cmd)
	f.remote.add(cmd)
	addServerFlags(cmd, &f.server)
	cmd.Flags().StringVar(&f.key, "key", "", "the owner's key `FILE` of an encrypted table")
}

// connect returns a client of the source, and its tables if it is a file. Of a
// database it reads all, or only the one that a query is about.
func (f *sourceFlags) connect(ctx context.Context, cmd *cobra.Command, source string, all bool) (*pdq.Client, []*pdq.Table, error) {
	o, err := clientOptions(f.key, f.server.Threads)
	if err != nil {
		return nil, nil, err
	}
	if lower := strings.ToLower(source); strings.HasPrefix(lower, "http://") || strings.HasPrefix(lower, "https://") {
		for _, flag := range []string{"engine", "index", "index-only", "two-sided"} {
			if cmd.Flags().Changed(flag) {
				note("--" + flag + " has no effect on a URL: a client follows its server")
			}
		}
		client, err := f.remote.connect(source, o)
		return client, nil, err
	}
	tables, err := f.read.read(ctx, source, all)
	if err != nil {
		return nil, nil, err
	}
	f.server.Memory = -1 // one query gains nothing from a cache, and needs no limit
	server, err := pdq.NewServer(f.server, tables...)
	return pdq.Local(server, o), tables, err
}

// clientOptions takes --key, which may be empty, and --threads.
func clientOptions(keyPath string, threads int) (pdq.ClientOptions, error) {
	o := pdq.ClientOptions{Threads: threads, Logger: noteLogger()}
	err := checkThreads(threads)
	if err == nil && keyPath != "" {
		o.Key, err = pdq.LoadKey(keyPath)
	}
	return o, err
}

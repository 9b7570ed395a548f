// Command pdq runs SQL queries whose constants and matches the server never learns.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"regexp"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/load/postgres"
	"github.com/gopdq/gopdq/pdq"
)

// Exit statuses.
const (
	exitFailure     = 1
	exitUsage       = 2
	exitTooManyRows = 3
	exitInterrupted = 130
)

func main() {
	root := newRoot()
	root.SetArgs(shieldComments(os.Args[1:]))
	ran := false
	root.PersistentPreRun = func(*cobra.Command, []string) { ran = true }
	cmd, err := root.ExecuteC()
	if err == nil {
		return
	}
	if !ran { // cobra refused the command line itself
		err = usage("%s\nhint: see %s --help", postgres.Redact(strings.TrimSpace(err.Error())), cmd.CommandPath())
	}
	if !errors.Is(err, context.Canceled) {
		complain("pdq: " + err.Error())
	}
	os.Exit(exitStatus(err))
}

// commentedSQL matches a comment with a query below it.
var commentedSQL = regexp.MustCompile(`(?is)^--.*\n.*\bselect\b`)

// shieldComments keeps SQL that starts with a comment from being taken for a flag,
// by a space before it.
func shieldComments(args []string) []string {
	for i, arg := range args {
		if commentedSQL.MatchString(arg) && !strings.HasPrefix(arg, "--param=") && (i == 0 || args[i-1] != "--param") {
			args[i] = " " + arg
		}
	}
	return args
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "pdq",
		Short: "Private database queries: the server never learns your constants or which rows match",
		Long: `pdq runs SELECT queries under homomorphic encryption. The server learns the shape
of a query, but not its constants, nor which rows match.

Exit status: 0 done, 1 failure, 2 a wrong call or query, 3 more rows match than --max-rows,
130 interrupted.`,
		Example: `  pdq query people.csv "SELECT * FROM people WHERE name = 'Smith'"
  pdq serve people.csv --listen 127.0.0.1:8470
  pdq query http://127.0.0.1:8470 "SELECT count(*) WHERE born < '1970-01-01'"`,
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(newQuery(), newExplain(), newSchema(), newServe(), newPublish(), newWorker(), newProxy(), newEncrypt(), newAppend(), newCompact(), newDecrypt(), newBench())
	return root
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "0.1.0-dev"
}

func usage(format string, args ...any) error { return fault.New(pdq.ErrOption, format, args...) }

func exitStatus(err error) int {
	var tooMany *pdq.TooManyRowsError
	switch {
	case errors.As(err, &tooMany):
		return exitTooManyRows
	case errors.Is(err, pdq.ErrQuery), errors.Is(err, pdq.ErrOption):
		return exitUsage
	case errors.Is(err, context.Canceled):
		return exitInterrupted
	}
	return exitFailure
}

// interruptible runs a command with a context that Ctrl-C ends. The work gets a
// moment to remove what it has half written, and then the process exits.
func interruptible(run func(ctx context.Context, cmd *cobra.Command, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
		defer stop()
		defer context.AfterFunc(ctx, func() {
			time.Sleep(500 * time.Millisecond)
			os.Exit(exitInterrupted)
		})()
		err := run(ctx, cmd, args)
		if err != nil && ctx.Err() != nil {
			return context.Canceled
		}
		return err
	}
}

package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/data/load/postgres"
	"github.com/gopdq/gopdq/pdq"
)

func newEncrypt() *cobra.Command {
	var read readFlags
	var o pdq.EncryptOptions
	var keyPath, out string
	cmd := &cobra.Command{
		Use:   "encrypt FILE --key KEY -o OUT",
		Short: "Encrypt a table for a server that must not read it",
		Long: `Encrypt a table, so that a server can answer queries without learning its cells.
KEY is made if it does not exist. Keep it safe: without it the table is lost.`,
		Example: `  pdq encrypt people.csv --key owner.key --index name --index born -o people.pdq
  pdq query people.pdq "SELECT * WHERE name = 'Smith'" --key owner.key`,
		Args: cobra.ExactArgs(1),
		RunE: interruptible(func(ctx context.Context, _ *cobra.Command, args []string) error {
			if keyPath == "" || out == "" {
				return usage("encrypt needs --key and -o\nhint: pdq encrypt %s --key owner.key -o table.pdq", postgres.Redact(args[0]))
			}
			if err := errors.Join(checkThreads(o.Threads), checkOutput(out, args[0], keyPath)); err != nil {
				return err
			}
			t, err := read.open(ctx, args[0])
			if err != nil {
				return err
			}
			key, err := loadOrMakeKey(keyPath)
			if err != nil {
				return err
			}
			if err := checkOutput(out, keyPath); err != nil { // the key may be new
				return err
			}
			bar := newBar("encrypting")
			defer bar.close()
			o.Progress = func(written, size int64) {
				if written == 0 {
					announce(out, size)
				}
				if source, err := os.Stat(args[0]); written == 0 && o.Indexes == nil && (err != nil || size > bulky*source.Size()) {
					note("with --index COLUMN in place of --search it would take about the table's own size, and answer lookups in that column")
				}
				bar.set(float64(written) / float64(size))
			}
			return pdq.Encrypt(ctx, out, t, key, o)
		}),
	}
	read.add(cmd)
	addEngineFlags(cmd, &o.Engine, &o.Threads)
	cmd.Flags().StringVar(&keyPath, "key", "", "the owner's key `FILE`, made if it does not exist")
	cmd.Flags().StringVarP(&out, "output", "o", "", "the encrypted `FILE` to write")
	cmd.Flags().StringArrayVar(&o.Indexes, "index", nil, "store an index on these `COLUMNS`, as name or city,born (repeatable)")
	cmd.Flags().StringSliceVar(&o.Search, "search", nil, "the `COLUMNS` that a scan may compare (default: all, or with --index no scans)")
	return cmd
}

// bulky is how many times its table's size a file may be without a note.
const bulky = 50

func announce(path string, size int64) {
	complain(fmt.Sprintf("%s will take %s (%s bytes)", path, humanize.Bytes(uint64(size)), humanize.Comma(size)))
}

func loadOrMakeKey(path string) (*pdq.Key, error) {
	key, err := pdq.LoadKey(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return key, err
	}
	key = pdq.NewKey()
	if err := key.Save(path); errors.Is(err, fs.ErrExist) { // another encrypt was quicker
		return pdq.LoadKey(path)
	} else if err != nil {
		return nil, err
	}
	complain("made the key " + path + ": keep a copy, since without it the table is lost")
	return key, nil
}

// checkOutput refuses to replace an input, any owner's key, or what is no file.
func checkOutput(out string, inputs ...string) error {
	target, err := os.Stat(out)
	if err != nil {
		return nil //nolint:nilerr // nothing is there to protect
	}
	if !target.Mode().IsRegular() {
		return usage("%s is not a regular file\nhint: give a file's name", out)
	}
	if _, err := pdq.LoadKey(out); err == nil || errors.Is(err, pdq.ErrDamaged) || errors.Is(err, pdq.ErrVersion) {
		return usage("%s is a key, and keys are never overwritten\nhint: write to another file", out)
	}
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil && os.SameFile(info, target) {
			return usage("%s is both read and written\nhint: write to another file", out)
		}
	}
	return nil
}

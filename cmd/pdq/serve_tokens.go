package main

import (
	"fmt"
	"log/slog"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/data/load/charset"
	"github.com/gopdq/gopdq/internal/server/access"
	"github.com/gopdq/gopdq/pdq"
)

// tokenFlags say who may ask a server, and how much.
type tokenFlags struct {
	file, quota string
	named       bool // the file has given its tokens names
}

func (f *tokenFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.file, "token-file", "", "the `FILE` of the token that clients must send, or of lines with a name and a token (default $PDQ_TOKEN)")
	cmd.Flags().StringVar(&f.quota, "quota", "", "the most scans and keys looked up for each token, as `COUNT/TIME`, such as 1000/1h")
}

func (f *tokenFlags) settle(o *pdq.ServerOptions) (err error) {
	if f.quota != "" {
		count, period, _ := strings.Cut(f.quota, "/")
		o.Quota, _ = strconv.Atoi(count)
		o.QuotaPeriod, _ = time.ParseDuration(period)
		if o.Quota <= 0 || o.QuotaPeriod <= 0 {
			return usage("--quota %s is not a count and a time\nhint: write it as in 1000/1h, 50/10m or 20000/24h", f.quota)
		}
	}
	if f.file == "" {
		o.Token, err = readToken("")
		return err
	}
	o.Tokens, err = f.read()
	if err == nil && len(o.Tokens) == 0 {
		return errNoToken(f.file)
	}
	return err
}

// reload reads the file again, unless it was a pipe. One without tokens shuts everyone out.
func (f *tokenFlags) reload(server *pdq.Server, logger *slog.Logger) {
	if info, err := os.Stat(f.file); f.file == "" || err == nil && !info.Mode().IsRegular() {
		return
	}
	tokens, err := f.read()
	if err == nil {
		err = server.SetTokens(tokens)
	}
	if err != nil {
		logger.Error("the old tokens stay", "error", err)
	} else {
		logger.Info("tokens read", "count", len(tokens))
	}
}

// read takes no lone word where there were names: it may be a name whose token was cut off.
func (f *tokenFlags) read() (map[string]string, error) {
	tokens, err := readTokens(f.file)
	lone := len(tokens) == 1 && tokens[access.Unnamed] != ""
	if f.named && lone {
		return nil, usage("%s held names and tokens, and has lost its names\nhint: write a name before each token, or empty the file to shut everyone out", f.file)
	}
	f.named = f.named || len(tokens) > 0 && !lone
	return tokens, err
}

func readTokens(path string) (map[string]string, error) {
	const maxSize = 256 << 20
	if info, err := os.Stat(path); err == nil && info.Size() > maxSize {
		return nil, usage("%s is too large for a file of tokens", path)
	}
	text, err := readUpTo(path, maxSize)
	if err != nil {
		return nil, err
	}
	tokens, err := access.ParseTokens(charset.Unicode(text))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return tokens, nil
}

func errNoToken(path string) error {
	return usage("%s holds no token\nhint: make one with: openssl rand -hex 16", path)
}

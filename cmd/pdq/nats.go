package main

import (
	"context"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/server/cluster"
)

// natsFlags say how to reach a cluster's broker.
type natsFlags struct {
	cluster.Options
	authFile string
}

func (f *natsFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.URL, "nats", "", "the `URL` of NATS, or several with commas")
	flags.StringVar(&f.authFile, "nats-auth-file", "", "the `FILE` of a token for NATS, or of USER:PASSWORD (default $PDQ_NATS_AUTH)")
	flags.StringVar(&f.Credentials, "nats-creds", "", "the `FILE` of a NATS user's JWT and seed")
	flags.StringVar(&f.NKey, "nats-nkey", "", "the `FILE` of a NATS user's seed")
	flags.StringVar(&f.CA, "nats-ca", "", "reach NATS by TLS, and trust only the certificates in this PEM `FILE`")
	flags.StringVar(&f.Cert, "nats-cert", "", "show NATS the certificate in this PEM `FILE`")
	flags.StringVar(&f.Key, "nats-key", "", "the PEM `FILE` of that certificate's private key")
}

func (f *natsFlags) connect(ctx context.Context, name string, logger *slog.Logger) (*cluster.Cluster, error) {
	switch {
	case f.URL == "":
		return nil, usage("--nats is missing\nhint: write it as in --nats nats://127.0.0.1:4222")
	case (f.Cert == "") != (f.Key == ""):
		return nil, usage("--nats-cert and --nats-key go together")
	}
	f.Auth = os.Getenv("PDQ_NATS_AUTH")
	if f.authFile != "" {
		text, err := readUpTo(f.authFile, 1<<16)
		if err != nil {
			return nil, err
		}
		f.Auth = strings.TrimSpace(string(text))
	}
	return cluster.Connect(ctx, f.Options, name, logger)
}

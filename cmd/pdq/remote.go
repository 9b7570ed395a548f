package main

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/pdq"
)

// remoteFlags say how to talk to a server's URL.
type remoteFlags struct {
	tokenFile, caFile string
	freshKey          bool
}

func (f *remoteFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.tokenFile, "token-file", "", "the `FILE` that holds the server's token (default $PDQ_TOKEN)")
	cmd.Flags().StringVar(&f.caFile, "ca-file", "", "trust only the certificates in this PEM `FILE` for https")
	cmd.Flags().BoolVar(&f.freshKey, "fresh-key", false, "upload new keys and keep none, so that no key links this query to others")
}

func (f *remoteFlags) connect(url string, o pdq.ClientOptions) (client *pdq.Client, err error) {
	o.FreshKey = f.freshKey
	if o.Token, err = readToken(f.tokenFile); err != nil {
		return nil, err
	}
	if f.caFile != "" {
		if o.HTTPClient, err = trusting(f.caFile); err != nil {
			return nil, err
		}
	}
	if config, err := os.UserConfigDir(); err == nil {
		o.KeyDir = filepath.Join(config, "pdq", "keys")
	} else if !o.FreshKey {
		note("keys are not kept: " + err.Error())
	}
	return pdq.Connect(url, o)
}

// readToken returns the token in a file, or without one in PDQ_TOKEN. No flag
// takes the token itself, since other users can see a command line.
func readToken(path string) (string, error) {
	if path == "" {
		return strings.TrimSpace(os.Getenv("PDQ_TOKEN")), nil
	}
	tokens, err := readTokens(path)
	if len(tokens) > 1 {
		return "", usage("%s holds several tokens\nhint: give a client a file with its own line alone", path)
	}
	for _, token := range tokens {
		return token, nil
	}
	return "", cmp.Or(err, errNoToken(path))
}

func readUpTo(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limit))
}

func trusting(caFile string) (*http.Client, error) {
	certificates, err := readUpTo(caFile, 4<<20)
	if err != nil {
		return nil, err
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(certificates) {
		return nil, usage("%s holds no certificate\nhint: give the server's certificate, or its issuer's, in PEM form", caFile)
	}
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.TLSClientConfig = &tls.Config{RootCAs: roots}
	return &http.Client{Transport: transport}, nil
}

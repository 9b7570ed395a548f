//go:build unix

package service

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"net"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// certify writes cert.pem and key.pem, for 127.0.0.1.
func (u *user) certify() {
	public, private, err := ed25519.GenerateKey(nil)
	require.NoError(u.t, err)
	template := &x509.Certificate{IPAddresses: []net.IP{{127, 0, 0, 1}}, NotAfter: time.Now().Add(time.Hour)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	require.NoError(u.t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	require.NoError(u.t, err)
	u.write("cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})))
	u.write("key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
}

func TestTLSAndToken(t *testing.T) {
	t.Parallel()
	owner := newUser(t)
	owner.certify()
	owner.write("t.csv", table(100, 0))
	owner.write("token", "open-sesame\r\n")
	s := owner.serve("t.csv", "--tls-cert", "cert.pem", "--tls-key", "key.pem", "--token-file", "token", "--log-format", "json")
	require.Regexp(t, `^https://127\.0\.0\.1:\d+$`, s.url)
	trust := "--ca-file=" + owner.path("cert.pem")

	client := newUser(t, "PDQ_TOKEN=open-sesame")
	client.expect(s.url, 1, 0, trust)
	for says, o := range map[string]outcome{
		"--ca-file":       client.ask(s.url, 1),
		"http and https":  client.ask(strings.Replace(s.url, "https", "http", 1), 1),
		"PDQ_TOKEN":       newUser(t).ask(s.url, 1, trust),
		"does not accept": newUser(t, "PDQ_TOKEN=open-barley").ask(s.url, 1, trust),
	} {
		assert.Equal(t, 1, o.status, says)
		assert.Contains(t, o.stderr, says)
	}

	owner.certify()
	s.signal(syscall.SIGHUP)
	s.await("reloaded", 1)
	assert.Zero(t, owner.run("schema", s.url, trust, "--token-file", "token").status, "the new certificate is in use")
	s.stop()
	assert.Contains(t, s.log(), `"outcome":"denied"`)
	assert.NotContains(t, s.log(), "open-")
}

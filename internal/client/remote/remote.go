// Package remote is the client's end of the HTTP interface. It carries frames
// without looking into them.
package remote

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

// Bounds on what a server may make a client read, and wait for.
const (
	maxList    = 1 << 20
	maxProblem = 4 << 10
	listTime   = 30 * time.Second
	schemaTime = 10 * time.Minute
)

// Client is the api.Transport to a URL. It sends each request once.
type Client struct {
	// URL is the server's, in one spelling.
	URL string
	// Exposed says that requests cross a network without TLS.
	Exposed bool
	// MaxSchema bounds the length of a schema once it is unpacked.
	MaxSchema int64

	token  string
	sender Sender
	// resume holds the next piece of each upload that a busy server has interrupted.
	resume *lru.Cache[api.Upload, int]
	copies copies
}

// New returns a client, which has not yet contacted the server.
func New(address, token string, sender Sender) (*Client, error) {
	u, err := url.Parse(address)
	switch {
	case err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "":
		return nil, fault.New(fault.ErrUsage, "the server's URL is not one\nhint: write it as http://HOST:PORT or https://HOST:PORT")
	case u.User != nil || u.RawQuery != "" || u.Fragment != "":
		return nil, fault.New(fault.ErrUsage, "a server's URL has no user, query or fragment\nhint: give a token with PDQ_TOKEN or --token-file")
	}
	base := url.URL{Scheme: u.Scheme, Host: strings.ToLower(u.Host), Path: strings.TrimRight(u.Path, "/")}
	c := &Client{URL: base.String(), Exposed: u.Scheme == "http" && !api.IsLoopback(u.Hostname()), MaxSchema: schema.MaxBytes, token: token, sender: sender}
	c.resume, _ = lru.New[api.Upload, int](64) // fails only for a size below 1
	return c, api.CheckToken(token)
}

// Tables returns the names of the tables.
func (c *Client) Tables(ctx context.Context) (catalog schema.Catalog, err error) {
	ctx, cancel := context.WithTimeout(ctx, listTime)
	defer cancel()
	body, _, err := c.do(ctx, api.TablesPath, nil, maxList)
	if err != nil {
		return catalog, err
	}
	if json.Unmarshal(body, &catalog) != nil || catalog.Tables == nil {
		return catalog, fault.New(fault.ErrDamaged, "%s does not list its tables\nhint: is it a pdq server?", c.URL)
	}
	return catalog, nil
}

// Schema returns a table's JSON.
func (c *Client) Schema(ctx context.Context, table string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, schemaTime)
	defer cancel()
	body, _, err := c.do(ctx, api.TablesPath+"/"+url.PathEscape(table), nil, c.MaxSchema)
	if errors.Is(err, errTooLong) {
		return nil, fmt.Errorf("%w\nhint: if the table is encrypted, give its owner's key with --key; if not, its owner must serve fewer columns", err)
	} else if err != nil {
		return nil, err
	}
	return body, CheckBulk(body)
}

// Blob returns bytes that a schema names.
func (c *Client) Blob(ctx context.Context, blob schema.Blob) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, schemaTime)
	defer cancel()
	body, _, err := c.do(ctx, api.BlobsPath+"/"+blob.Digest, nil, blob.Bytes)
	return body, err
}

// Evaluate has blinded keys evaluated.
func (c *Client) Evaluate(ctx context.Context, frame []byte, limit int64) ([]byte, error) {
	body, _, err := c.do(ctx, api.EvaluatePath, frame, limit)
	return body, err
}

// Outline returns the JSON that describes a view.
func (c *Client) Outline(ctx context.Context, frame []byte) ([]byte, error) {
	body, _, err := c.do(ctx, api.ViewPath, frame, schema.MaxBytes)
	if err != nil {
		return nil, err
	}
	return body, CheckBulk(body)
}

// PutKeys uploads a key set.
func (c *Client) PutKeys(ctx context.Context, frame []byte) error {
	_, _, err := c.do(ctx, api.KeysPath, frame, 0)
	return err
}

// Check asks whether the server would take a query with this header.
func (c *Client) Check(ctx context.Context, frame []byte) error {
	_, _, err := c.do(ctx, api.CheckPath, frame, 0)
	return err
}

// Answer returns the answer, and the server's time for it. Where that is missing or
// impossible, it is the time of the whole exchange.
func (c *Client) Answer(ctx context.Context, r api.Request) (api.Reply, error) {
	defer guessProgress(r.Seconds, r.Progress)()
	start := time.Now()
	body, header, err := c.do(ctx, api.QueryPath, r.Message, r.Limit)
	took := time.Since(start)
	for metric := range strings.SplitSeq(strings.Join(header.Values("Server-Timing"), ","), ",") {
		if millis, ok := strings.CutPrefix(strings.TrimSpace(metric), "answer;dur="); ok {
			if told, err := time.ParseDuration(millis + "ms"); err == nil && told >= 0 {
				took = min(took, told)
			}
		}
	}
	return api.Reply{Message: body, Took: took}, err
}

// HangUp closes every connection that no request is using. Otherwise the end of
// the process would close them, and so tell how long it took to read the answer.
func (c *Client) HangUp() { c.sender.HangUp() }

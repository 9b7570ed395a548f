package api

import (
	"context"
	"time"

	"github.com/gopdq/gopdq/internal/data/schema"
)

// Transport carries a client's bytes to a server, over HTTP or within a process.
type Transport interface {
	Tables(ctx context.Context) (schema.Catalog, error)
	Schema(ctx context.Context, table string) ([]byte, error)
	// Blob returns bytes that a schema names. The caller checks their digest.
	Blob(ctx context.Context, blob schema.Blob) ([]byte, error)
	// Evaluate takes blinded keys for an oblivious index. Its reply has up to limit bytes.
	Evaluate(ctx context.Context, frame []byte, limit int64) ([]byte, error)
	// Outline takes a query without ciphertexts, and returns the JSON of its view's schema.Outline.
	Outline(ctx context.Context, header []byte) ([]byte, error)
	// Check takes a query without ciphertexts, and returns why it would be refused.
	Check(ctx context.Context, header []byte) error
	PutKeys(ctx context.Context, set []byte) error
	Answer(ctx context.Context, r Request) (Reply, error)
	// HangUp closes every connection that no request is using.
	HangUp()
}

// Request is a query on its way to a server.
type Request struct {
	Message []byte
	// Limit bounds the length of the answer.
	Limit int64
	// Progress hears of each share of the server's work, which Seconds estimates.
	Progress func(share float64)
	Seconds  float64
}

// Reply is an answer's bytes, and the time that the server took to plan and
// compute it, without reading the query or waiting for its turn.
type Reply struct {
	Message []byte
	Took    time.Duration
}

package server

import (
	"bytes"
	"context"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

// Local is the api.Transport to a server in this process.
type Local struct{ Server *Server }

// Tables returns the names of the tables.
func (l Local) Tables(context.Context) (schema.Catalog, error) { return l.Server.Catalog(), nil }

// Schema returns a table's JSON.
func (l Local) Schema(_ context.Context, table string) ([]byte, error) {
	t, err := l.Server.Find(table)
	if err != nil {
		return nil, err
	}
	return t.Published, nil
}

// Blob returns bytes that a schema names.
func (l Local) Blob(ctx context.Context, blob schema.Blob) (data []byte, err error) {
	err = l.Server.blob(ctx, blob.Digest, func(plain, _ []byte) { data = plain })
	return data, err
}

// Evaluate has blinded keys evaluated.
func (l Local) Evaluate(ctx context.Context, frame []byte, _ int64) ([]byte, error) {
	return l.Server.Evaluate(ctx, bytes.NewReader(frame))
}

// Outline returns the JSON that describes a view.
func (l Local) Outline(ctx context.Context, header []byte) ([]byte, error) {
	v, err := l.Server.outline(ctx, bytes.NewReader(header))
	if err != nil {
		return nil, err
	}
	return v.published, nil
}

// Check returns why a query with this header would be refused.
func (l Local) Check(ctx context.Context, header []byte) error {
	if !l.Server.options.limited() {
		return nil
	}
	return l.Server.Check(ctx, bytes.NewReader(header))
}

// PutKeys hands over a key set.
func (l Local) PutKeys(ctx context.Context, set []byte) error {
	return l.Server.PutKeys(ctx, bytes.NewReader(set))
}

// Answer has the query answered.
func (l Local) Answer(ctx context.Context, r api.Request) (reply api.Reply, err error) {
	err = l.Server.Answer(ctx, bytes.NewReader(r.Message), r.Progress, func(sent api.Reply) { reply = sent })
	return reply, err
}

// HangUp has no connection to close.
func (Local) HangUp() {}

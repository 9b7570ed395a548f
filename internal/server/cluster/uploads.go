package cluster

import (
	"context"
	"io"
	"regexp"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

// keyStore is the server.KeyStore of all gateways and workers. The oldest sets give
// way to new ones, and their clients then send others.
type keyStore struct {
	objects
	limit int64
}

func (c *Cluster) keyStore(limit int64) keyStore {
	return keyStore{objects{c.js, "PDQ_KEYS", fault.ErrUnknownKeys}, limit}
}

func (k keyStore) Put(ctx context.Context, digest string, frame []byte) error {
	if err := fits(int64(len(frame)), k.limit); err != nil {
		return err
	}
	return k.objects.Put(ctx, digest, func(out io.Writer) error {
		_, err := out.Write(frame)
		return err
	})
}

// fits leaves room for the subjects and headers of the pieces.
func fits(bytes, limit int64) error {
	if bytes > limit-limit/64 {
		return fault.New(fault.ErrTooCostly, "the upload has %s, and the server keeps %s of them\n"+
			"hint: use fewer conditions, or have the server's --key-store raised", humanize.IBytes(uint64(bytes)), humanize.IBytes(uint64(limit)))
	}
	return nil
}

var digestForm = regexp.MustCompile(`^[0-9a-f]{64}$`)

func (k keyStore) Open(ctx context.Context, digest string) io.Reader {
	if !digestForm.MatchString(digest) { // it becomes part of a subject
		return &pieceReader{err: k.missing}
	}
	return k.objects.Open(ctx, digest)
}

// pieceTime is as long as a client waits for a busy server, and as long again to send.
const pieceTime = 4 * time.Minute

// pieceStore is the pieces.Store of all gateways. A piece that is missing shows only
// when it is read.
type pieceStore struct {
	objects
	limit int64
}

func (p pieceStore) Put(ctx context.Context, u api.Upload, number int, data []byte) error {
	if number == 0 {
		if err := p.admit(ctx, u); err != nil {
			return err
		}
	}
	return p.putPiece(ctx, u.String(), number, data, nil)
}

func (p pieceStore) admit(ctx context.Context, u api.Upload) error {
	if err := fits(u.Bytes, p.limit); err != nil {
		return err
	}
	return patiently(ctx, func(ctx context.Context) error {
		stream, err := p.js.Stream(ctx, p.stream)
		if err == nil && int64(stream.CachedInfo().State.Bytes)+u.Bytes > p.limit {
			return fault.New(fault.ErrBusy, "the server is busy with other uploads\nhint: ask again later")
		}
		return err
	})
}

func (p pieceStore) Open(ctx context.Context, u api.Upload) (io.ReadCloser, error) {
	return io.NopCloser(p.reader(ctx, u.String(), func(number int, _ *jetstream.RawStreamMsg) error {
		if number == u.Pieces()-1 {
			return io.EOF
		}
		return nil
	})), nil
}

func (p pieceStore) Drop(ctx context.Context, u api.Upload) {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	if stream, err := p.js.Stream(ctx, p.stream); err == nil {
		_ = stream.Purge(ctx, jetstream.WithPurgeSubject(p.subject(u.String(), "*"))) // else they expire
	}
}

package cluster

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

// pieceBytes fits a message of NATS's default size, with its headers.
const pieceBytes = api.PieceBytes

// sumHeader marks an object's last piece, and has the SHA-256 of all.
const sumHeader = "Pdq-Sum"

// objects is a server.Shelf in a stream, with one subject for each piece of an object.
//
// NATS's own object store refuses new objects when it is full, where key sets must push
// out old ones, and cannot take up a transfer again after a restart.
type objects struct {
	js     jetstream.JetStream
	stream string
	// missing is the error for a piece that is not there.
	missing error
}

func (o objects) subject(name string, piece any) string {
	return fmt.Sprint("pdq.store.", o.stream, ".", name, ".", piece)
}

// create makes the stream, or gives it these limits. 0 is none.
func (o objects) create(ctx context.Context, bytes int64, age time.Duration) error {
	return patiently(ctx, func(ctx context.Context) error {
		config := jetstream.StreamConfig{Name: o.stream, Subjects: []string{"pdq.store." + o.stream + ".>"}, MaxMsgsPerSubject: 1, AllowDirect: true}
		if old, err := o.js.Stream(ctx, o.stream); err == nil {
			config = old.CachedInfo().Config
		}
		config.MaxBytes, config.MaxAge, config.Duplicates = cmp.Or(bytes, -1), age, 0
		_, err := o.js.CreateOrUpdateStream(ctx, config)
		return err
	})
}

func (o objects) putPiece(ctx context.Context, name string, piece int, data []byte, header nats.Header) error {
	return patiently(ctx, func(ctx context.Context) error {
		_, err := o.js.PublishMsg(ctx, &nats.Msg{Subject: o.subject(name, piece), Data: data, Header: header})
		return err
	})
}

// Put implements server.Shelf.
func (o objects) Put(ctx context.Context, name string, write func(io.Writer) error) error {
	w := &objectWriter{ctx: ctx, objects: o, name: name, sum: sha256.New()}
	if err := write(w); err != nil {
		return err
	}
	return o.putPiece(ctx, name, w.piece, w.data, nats.Header{sumHeader: {hex.EncodeToString(w.sum.Sum(nil))}})
}

type objectWriter struct {
	objects
	ctx   context.Context
	name  string
	sum   hash.Hash
	piece int
	data  []byte
}

func (w *objectWriter) Write(data []byte) (written int, err error) {
	w.sum.Write(data)
	for written < len(data) {
		if len(w.data) == pieceBytes {
			if err := w.putPiece(w.ctx, w.name, w.piece, w.data, nil); err != nil {
				return written, err
			}
			w.piece, w.data = w.piece+1, w.data[:0]
		}
		n := min(len(data)-written, pieceBytes-len(w.data))
		w.data, written = append(w.data, data[written:written+n]...), written+n
	}
	return written, nil
}

// Open implements server.Shelf.
func (o objects) Open(ctx context.Context, name string) io.Reader {
	sum := sha256.New()
	return o.reader(ctx, name, func(_ int, piece *jetstream.RawStreamMsg) error {
		sum.Write(piece.Data)
		switch piece.Header.Get(sumHeader) {
		case "":
			return nil
		case hex.EncodeToString(sum.Sum(nil)):
			return io.EOF
		}
		return fault.New(o.missing, "%s in the stream %s fails its checksum", name, o.stream)
	})
}

// reader reads an object's pieces in turn. check returns io.EOF for the last.
func (o objects) reader(ctx context.Context, name string, check func(number int, piece *jetstream.RawStreamMsg) error) io.Reader {
	var stream jetstream.Stream
	number := -1
	return &pieceReader{next: func() ([]byte, error) {
		number++
		var piece *jetstream.RawStreamMsg
		err := patiently(ctx, func(ctx context.Context) (err error) {
			if stream == nil {
				if stream, err = o.js.Stream(ctx, o.stream); err != nil {
					return err
				}
			}
			if piece, err = stream.GetLastMsgForSubject(ctx, o.subject(name, number)); err != nil {
				stream = nil // it may have been deleted
			}
			return err
		})
		if errors.Is(err, jetstream.ErrMsgNotFound) || errors.Is(err, jetstream.ErrStreamNotFound) {
			return nil, o.missing
		} else if err != nil {
			return nil, err
		}
		return piece.Data, check(number, piece)
	}}
}

// pieceReader reads what next returns, until that fails.
type pieceReader struct {
	next func() ([]byte, error)
	data []byte
	err  error
}

func (r *pieceReader) Read(out []byte) (int, error) {
	for len(r.data) == 0 && r.err == nil {
		r.data, r.err = r.next()
	}
	if len(r.data) == 0 || r.err != nil && !errors.Is(r.err, io.EOF) {
		return 0, r.err
	}
	n := copy(out, r.data)
	r.data = r.data[n:]
	return n, nil
}

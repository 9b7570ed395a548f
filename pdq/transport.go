package pdq

import (
	"bytes"
	"context"
)

// transport carries a client's bytes to a server.
type transport interface {
	tables(ctx context.Context) ([]string, error)
	schema(ctx context.Context, table string) ([]byte, error)
	putKeys(ctx context.Context, message []byte) error
	// answer reads at most limit bytes of the reply. progress hears of each share
	// of the server's work, where that can be known.
	answer(ctx context.Context, query []byte, limit int64, progress func(share float64)) (reply, error)
}

// local is the transport to a server in this process.
type local struct{ server *Server }

func (l local) tables(context.Context) ([]string, error) { return l.server.names(), nil }

func (l local) schema(_ context.Context, table string) ([]byte, error) {
	t, err := l.server.find(table)
	if err != nil {
		return nil, err
	}
	return t.published, nil
}

func (l local) putKeys(_ context.Context, message []byte) error {
	return l.server.putKeys(bytes.NewReader(message))
}

func (l local) answer(ctx context.Context, query []byte, _ int64, progress func(float64)) (reply, error) {
	return l.server.answer(ctx, bytes.NewReader(query), progress)
}

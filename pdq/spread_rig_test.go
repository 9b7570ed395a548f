package pdq

import (
	"bytes"
	"context"
	"io"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/server"
)

// objects is a server.Shelf in memory.
type objects struct{ sync.Map }

func (o *objects) Put(_ context.Context, name string, write func(io.Writer) error) error {
	var data bytes.Buffer
	err := write(&data)
	o.Store(name, data.Bytes())
	return err
}

func (o *objects) Open(_ context.Context, name string) io.Reader {
	if data, ok := o.Load(name); ok {
		return bytes.NewReader(data.([]byte))
	}
	return iotest.ErrReader(fault.ErrUnknownKeys)
}

// keyObjects is a server.KeyStore in memory.
type keyObjects struct{ objects }

func (k *keyObjects) Put(_ context.Context, digest string, frame []byte) error {
	k.Store(digest, frame)
	return nil
}

// spreadOut returns a gateway to shards of the table of a setting, which share no memory
// with it. meddle, if not nil, stands between the gateway and its workers.
func spreadOut(t testing.TB, whole setting, key *Key, shards int, meddle func(server.Workers) server.Workers) setting {
	t.Helper()
	shelf, keys := new(objects), new(keyObjects)
	require.NoError(t, whole.served(t).Store(t.Context(), shelf, shards))
	offer := func(open func(*server.Server) (*server.Served, error)) *Server {
		s, err := NewServer(ServerOptions{})
		require.NoError(t, err)
		table, err := open(s.inner)
		require.NoError(t, err)
		t.Cleanup(func() { require.NoError(t, table.Close()) })
		s.inner.Share(server.Shared{Keys: keys})
		s.inner.Offer(t.Context(), []*server.Served{table})
		return s
	}
	var all []*server.Server
	for i := range shards {
		all = append(all, offer(func(s *server.Server) (*server.Served, error) { return s.OpenShard(t.Context(), shelf, i) }).inner)
	}
	workers := func(ctx context.Context, i int, task server.Task) ([]byte, error) {
		return all[i].Work(ctx, all[i].Tables()[0], task)
	}
	if meddle != nil {
		workers = meddle(workers)
	}
	gateway := offer(func(*server.Server) (*server.Served, error) { return server.OpenGateway(t.Context(), shelf, workers) })
	return setting{Local(gateway, ClientOptions{Key: key}), gateway}
}

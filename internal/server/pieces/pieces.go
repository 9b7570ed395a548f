// Package pieces holds the pieces of frames that are too long for one request.
package pieces

import (
	"bytes"
	"context"
	"io"
	"sync"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

// Store keeps pieces for a while, within a bound. Servers that share one can each
// take any piece of an upload. Its callers have checked numbers and lengths.
type Store interface {
	// Put takes over a piece. Piece 0 comes first, and fails with fault.ErrBusy if
	// there is no room for the whole upload. Without it, any other fails with
	// api.ErrUnknownPieces. A piece may come twice.
	Put(ctx context.Context, u api.Upload, number int, data []byte) error
	// Open returns the frame, or api.ErrUnknownPieces if any piece is missing.
	Open(ctx context.Context, u api.Upload) (io.ReadCloser, error)
	// Drop forgets an upload, if it can.
	Drop(ctx context.Context, u api.Upload)
}

// An upload that gets no further gives way to another after idleTime, and goes in
// any case after keepTime, which is as long as a client waits for a busy server.
const (
	idleTime = 15 * time.Second
	keepTime = 2 * time.Minute
)

// Memory is the Store of one process.
type Memory struct {
	limit int64

	mu      sync.Mutex
	uploads map[api.Upload]*upload
}

type upload struct {
	pieces  map[int][]byte
	readers int
	moved   time.Time
}

// NewMemory returns a store of that many bytes. One upload alone may be larger.
func NewMemory(limit int64) *Memory { return &Memory{limit: limit, uploads: map[api.Upload]*upload{}} }

var errFull = fault.New(fault.ErrBusy, "the server is busy with other uploads\nhint: ask again later")

// Put implements Store.
func (m *Memory) Put(_ context.Context, u api.Upload, number int, data []byte) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	held := m.uploads[u]
	if held == nil {
		if number > 0 {
			return api.ErrUnknownPieces
		}
		if !m.makeRoom(u.Bytes) {
			return errFull
		}
		held = &upload{pieces: map[int][]byte{}}
		m.uploads[u] = held
		time.AfterFunc(keepTime, func() { m.expire(u) })
	}
	if held.pieces[number] == nil {
		held.pieces[number], held.moved = data, time.Now()
	}
	return nil
}

func (u *upload) idle(since time.Duration) bool {
	return u.readers == 0 && time.Since(u.moved) >= since
}

// makeRoom counts each upload at its full size, so that all that have begun can end.
func (m *Memory) makeRoom(bytes int64) bool {
	for u := range m.uploads {
		bytes += u.Bytes
	}
	for u, held := range m.uploads {
		if bytes > m.limit && held.idle(idleTime) {
			bytes -= u.Bytes
			delete(m.uploads, u)
		}
	}
	return bytes <= m.limit || len(m.uploads) == 0
}

func (m *Memory) expire(u api.Upload) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if held, ok := m.uploads[u]; ok && !held.idle(keepTime) {
		time.AfterFunc(idleTime, func() { m.expire(u) })
		return
	}
	delete(m.uploads, u)
}

// Open implements Store. The upload stays until the reader is closed.
func (m *Memory) Open(_ context.Context, u api.Upload) (io.ReadCloser, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	held := m.uploads[u]
	if held == nil || len(held.pieces) < u.Pieces() {
		return nil, api.ErrUnknownPieces
	}
	all := make([]io.Reader, len(held.pieces))
	for number, data := range held.pieces {
		all[number] = bytes.NewReader(data)
	}
	held.readers++
	return reader{io.MultiReader(all...), m, held}, nil
}

type reader struct {
	io.Reader
	store *Memory
	held  *upload
}

func (r reader) Close() error {
	r.store.mu.Lock()
	defer r.store.mu.Unlock()
	r.held.readers--
	r.held.moved = time.Now()
	return nil
}

// Drop implements Store.
func (m *Memory) Drop(_ context.Context, u api.Upload) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.uploads, u)
}

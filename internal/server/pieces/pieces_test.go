package pieces

import (
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

func twoPieces(id string) api.Upload { return api.Upload{ID: id, Bytes: 2 * api.PieceBytes} }

func TestAnUploadOpensOnlyWhenWhole(t *testing.T) {
	m, ctx, u := NewMemory(1), t.Context(), api.Upload{ID: "a", Bytes: 3 * api.PieceBytes}
	require.ErrorIs(t, m.Put(ctx, u, 1, []byte("b")), api.ErrUnknownPieces)
	for _, number := range []int{0, 2, 2, 1} {
		_, err := m.Open(ctx, u)
		require.ErrorIs(t, err, api.ErrUnknownPieces)
		require.NoError(t, m.Put(ctx, u, number, []byte{"abc"[number]}), "one upload alone may pass the limit")
	}
	frame, err := m.Open(ctx, u)
	require.NoError(t, err)
	m.Drop(ctx, u)
	data, err := io.ReadAll(frame)
	require.NoError(t, err)
	assert.Equal(t, "abc", string(data))
	_, err = m.Open(ctx, u)
	require.ErrorIs(t, err, api.ErrUnknownPieces)
}

func TestUploadsThatStallGiveWayAndExpire(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m, ctx := NewMemory(4*api.PieceBytes), t.Context()
		put := func(id string, number int) error { return m.Put(ctx, twoPieces(id), number, []byte{1}) }
		require.NoError(t, put("stalled", 0))
		require.NoError(t, put("queued", 0))
		require.NoError(t, put("queued", 1))
		frame, err := m.Open(ctx, twoPieces("queued"))
		require.NoError(t, err)
		require.ErrorIs(t, put("new", 0), fault.ErrBusy)

		time.Sleep(idleTime)
		require.NoError(t, put("stalled", 0), "which is no progress")
		require.NoError(t, put("new", 0))
		require.ErrorIs(t, put("stalled", 1), api.ErrUnknownPieces)
		require.ErrorIs(t, put("newer", 0), fault.ErrBusy, "what is being read stays")

		held := func() int {
			time.Sleep(keepTime + idleTime + time.Second)
			m.mu.Lock()
			defer m.mu.Unlock()
			return len(m.uploads)
		}
		assert.Equal(t, 1, held())
		require.NoError(t, frame.Close())
		assert.Zero(t, held())
	})
}

package handler

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"strconv"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/server/access"
)

// upload reads the name of an upload, and makes it its caller's own.
func (h *handler) upload(x *exchange, name string) (api.Upload, error) {
	u, err := api.ParseUpload(name)
	if u.Bytes > h.MaxBody {
		return u, errTooLong
	}
	u.ID = schema.DigestOf([]string{access.Caller(x.request.Context()), u.ID})
	return u, err
}

var errPiece = fault.New(fault.ErrDamaged, "the piece's number or length does not fit its upload")

func (h *handler) piece(x *exchange) error {
	ctx := x.request.Context()
	u, err := h.upload(x, x.request.PathValue("upload"))
	if err != nil {
		return err
	}
	number, err := strconv.Atoi(x.request.PathValue("number"))
	if err != nil || number < 0 || number >= u.Pieces() {
		return errPiece
	}
	from, to := u.Piece(number)
	release, err := h.Reserve(ctx, to-from)
	if err != nil {
		return err
	}
	defer release()
	data := make([]byte, to-from+1) // a byte more shows a piece that is too long
	n, err := io.ReadFull(x.body, data)
	if !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, io.EOF) || int64(n) != to-from {
		return cmp.Or(x.paced.failure(), errPiece)
	}
	if err := h.Pieces.Put(ctx, u, number, data[:n]); err != nil {
		return err
	}
	x.send(http.StatusNoContent, "", nil)
	return nil
}

// assembled serves a request whose frame may have come before it, in pieces. They
// stay only for a client that is told to ask again.
func (h *handler) assembled(x *exchange, serve func(*exchange) error) error {
	ctx, name := x.request.Context(), x.request.URL.Query().Get(api.PiecesParam)
	if name == "" || x.request.Method != http.MethodPost {
		return serve(x)
	}
	u, err := h.upload(x, name)
	if err != nil {
		return err
	}
	x.paced.drain() // it should be empty
	frame, err := h.Pieces.Open(ctx, u)
	if err != nil {
		return err
	}
	defer frame.Close()
	x.body, x.pieced = frame, u.Bytes
	err = serve(x)
	if !errors.Is(err, fault.ErrBusy) {
		h.Pieces.Drop(context.WithoutCancel(ctx), u)
	}
	return err
}

package remote

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/dustin/go-humanize"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

// do posts a frame, or without one gets. A frame that is longer than a proxy may
// take goes in pieces, if the server knows of those.
func (c *Client) do(ctx context.Context, path string, frame []byte, limit int64) ([]byte, http.Header, error) {
	if len(frame) <= api.PieceBytes {
		return c.send(ctx, path, frame, limit)
	}
	u := api.Upload{ID: hex.EncodeToString(frame[len(frame)-sha256.Size:]), Bytes: int64(len(frame))} // a frame ends in its digest
	number, _ := c.resume.Get(u)
	c.resume.Remove(u)
	for ; ; number++ {
		body, header, err := c.sendPiece(ctx, path, u, number, frame, limit)
		switch {
		case number == 0 && (errors.Is(err, api.ErrNoRoute) || errors.Is(err, fault.ErrDenied)): // the second is a proxy's word for it
			return c.send(ctx, path, frame, limit)
		case errors.Is(err, fault.ErrBusy):
			c.resume.Add(u, number)
			return nil, nil, err
		case err != nil || number == u.Pieces():
			return body, header, err
		}
	}
}

// sendPiece sends a piece, or after the last the request that they make up.
func (c *Client) sendPiece(ctx context.Context, path string, u api.Upload, number int, frame []byte, limit int64) ([]byte, http.Header, error) {
	if number == u.Pieces() {
		return c.send(ctx, fmt.Sprintf("%s?%s=%s", path, api.PiecesParam, u), []byte{}, limit)
	}
	from, to := u.Piece(number)
	return c.send(ctx, fmt.Sprintf("%s/%s/%d", api.PiecesPath, u, number), frame[from:to], 0)
}

var errTooLong = fault.New(fault.ErrDamaged, "the reply is too long")

// send makes one request.
func (c *Client) send(ctx context.Context, path string, frame []byte, limit int64) ([]byte, http.Header, error) {
	request, err := c.newRequest(ctx, path, frame)
	if err != nil {
		return nil, nil, err
	}
	response, err := c.sender.Send(request)
	if err != nil {
		return nil, nil, c.unreachable(err)
	}
	defer response.Body.Close()
	c.copies.note(response.Header.Get(api.IdentityHeader))
	if response.Header.Get("Content-Type") == api.LateType {
		if response, err = readLate(response.Body, limit); err != nil { //nolint:bodyclose // it reads from the body above
			return nil, nil, c.brokeOff(err)
		}
	}
	if response.StatusCode/100 != 2 {
		return nil, nil, c.refused(response, len(frame))
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, limit+1))
	if err != nil {
		return nil, nil, c.brokeOff(err)
	} else if int64(len(body)) > limit {
		return nil, nil, fault.New(errTooLong, "the reply of %s is longer than the %s that it may have", c.URL, humanize.Bytes(uint64(limit)))
	}
	return body, response.Header, nil
}

func (c *Client) newRequest(ctx context.Context, path string, frame []byte) (*http.Request, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.URL+path, bytes.NewReader(frame))
	if err != nil {
		return nil, err
	}
	if frame != nil {
		request.Method = http.MethodPost
		request.Header.Set("Content-Type", api.FrameType)
		request.Header.Set("Accept", api.LateType+", */*")
		request.Header["Idempotency-Key"] = nil // lets net/http resend on a connection that had gone idle and closed
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	return request, nil
}

// readLate returns the response that follows the line feeds of a late reply. Its
// body ends soon after limit.
func readLate(body io.Reader, limit int64) (*http.Response, error) {
	const maxHead = 16 << 10
	in := bufio.NewReader(body)
	for {
		next, err := in.Peek(1)
		if err != nil {
			return nil, err
		}
		if next[0] != '\n' {
			return http.ReadResponse(bufio.NewReader(io.LimitReader(in, maxHead+maxProblem+limit)), nil)
		}
		_, _ = in.Discard(1) // it is in the buffer
	}
}

package handler

import (
	"errors"
	"io"
	"net/http"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

// leastRate is the bytes a second that a client must keep up, either way.
const leastRate = 32 << 10

var errTooLong = fault.New(fault.ErrTooCostly, "the request is larger than the server's memory")

// pacedBody is a request's body, bounded in size and time. Only time spent in
// Read counts, so a sender is not blamed for the server's queue.
//
// Deadlines are set where the ResponseWriter allows it; their errors say no more.
type pacedBody struct {
	body          io.Reader
	control       *http.ResponseController
	stall, credit time.Duration
	read          int64
	err           error
	// ended says, to other goroutines, that all of it has been read.
	ended atomic.Bool
}

func newPacedBody(w http.ResponseWriter, r *http.Request, limit int64, stall time.Duration) *pacedBody {
	b := &pacedBody{body: http.MaxBytesReader(w, r.Body, limit), control: http.NewResponseController(w), stall: stall, credit: stall}
	if r.ContentLength == 0 {
		b.err = io.EOF
		b.ended.Store(true)
	} else if r.ContentLength > limit {
		b.err = errTooLong
	}
	return b
}

func (b *pacedBody) Read(data []byte) (int, error) {
	if b.err != nil {
		return 0, b.err
	}
	start := time.Now()
	_ = b.control.SetReadDeadline(start.Add(b.credit))
	n, err := b.body.Read(data)
	_ = b.control.SetReadDeadline(time.Time{})
	b.read, b.credit = b.read+int64(n), min(b.stall, b.credit-time.Since(start)+time.Duration(n)*time.Second/leastRate)
	var tooLong *http.MaxBytesError
	switch {
	case err == nil || errors.Is(err, io.EOF):
		b.err = err
		b.ended.Store(err != nil)
	case errors.Is(err, os.ErrDeadlineExceeded):
		b.err = api.ErrSlow
	case errors.As(err, &tooLong):
		b.err = errTooLong
	default:
		b.err = fault.New(fault.ErrDamaged, "the request's body is cut short or malformed")
	}
	return n, b.err
}

// failure returns the error that ended the reading, if it was not the body's end.
func (b *pacedBody) failure() error {
	if b.ended.Load() {
		return nil
	}
	return b.err
}

// drain reads the rest of a refused body. A proxy that cannot send all of it reports
// a failure of its own in place of the refusal.
func (b *pacedBody) drain() { _, _ = io.Copy(io.Discard, b) }

// abandon keeps net/http from waiting for the rest of an unread body.
func (b *pacedBody) abandon() {
	if !errors.Is(b.err, io.EOF) {
		_ = b.control.SetReadDeadline(time.Now())
	}
}

// writePaced writes to a reader that keeps up, and returns the bytes written.
func writePaced(w http.ResponseWriter, data []byte, stall time.Duration) (written int) {
	const chunkSeconds = 8
	for chunk := range slices.Chunk(data, chunkSeconds*leastRate) {
		_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(stall + chunkSeconds*time.Second))
		n, err := w.Write(chunk)
		written += n
		if err != nil {
			break
		}
	}
	return written
}

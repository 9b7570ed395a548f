package handler

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/gopdq/gopdq/internal/protocol/api"
)

// exchange is one request with its response.
type exchange struct {
	writer  http.ResponseWriter
	request *http.Request
	// body is the request's frame: its own paced body, or pieced bytes from the store.
	body   io.Reader
	paced  *pacedBody
	pieced int64

	header http.Header
	sent   int
	// stopBeats ends keepAlive, after which late says whether the reply has begun.
	stopBeats func()
	late      bool
}

func (h *handler) newExchange(w http.ResponseWriter, r *http.Request) *exchange {
	paced := newPacedBody(w, r, h.MaxBody, h.Stall)
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	return &exchange{writer: w, request: r, body: paced, paced: paced, header: http.Header{}, stopBeats: func() {}}
}

// Header returns the headers that send will write.
func (x *exchange) Header() http.Header { return x.header }

// keepAlive begins a late reply if the work takes long, for a client that can read
// one, since a proxy hangs up on a server that is silent.
func (x *exchange) keepAlive(beat time.Duration) {
	if !strings.Contains(x.request.Header.Get("Accept"), api.LateType) {
		return
	}
	quit := make(chan struct{})
	var beats sync.WaitGroup
	beats.Go(func() {
		for tick := time.Tick(beat); ; {
			select {
			case <-quit:
				return
			case <-tick:
			}
			if x.paced.ended.Load() { // net/http would discard the rest of it
				x.beat()
			}
		}
	})
	x.stopBeats = sync.OnceFunc(func() {
		close(quit)
		beats.Wait()
	})
}

func (x *exchange) beat() {
	if !x.late {
		x.late = true
		x.writer.Header().Set("Content-Type", api.LateType)
		x.writer.Header().Set("X-Accel-Buffering", "no") // or nginx would be silent in its turn
	}
	writePaced(x.writer, []byte("\n"), x.paced.stall)
	_ = x.paced.control.Flush() // the request's context tells of a client that has gone
	_ = x.paced.control.SetWriteDeadline(time.Time{})
}

// send writes the response. If that fails, nobody is left to tell.
func (x *exchange) send(status int, contentType string, body []byte) {
	x.stopBeats()
	if contentType != "" {
		x.header.Set("Content-Type", contentType)
		x.header.Set("Content-Length", strconv.Itoa(len(body)))
	}
	x.paced.abandon()
	if x.late {
		head := bytes.NewBufferString(fmt.Sprintf("HTTP/1.1 %d %s\r\n", status, http.StatusText(status)))
		_ = x.header.Write(head) // a buffer takes everything
		writePaced(x.writer, append(head.Bytes(), "\r\n"...), x.paced.stall)
	} else {
		for name, values := range x.header {
			x.writer.Header()[name] = append(x.writer.Header()[name], values...)
		}
		x.writer.WriteHeader(status)
	}
	x.sent = writePaced(x.writer, body, x.paced.stall)
}

func (x *exchange) refuse(err error) api.Refusal {
	r, message := api.RefusalOf(err), err.Error()
	switch r.Status {
	case http.StatusInternalServerError:
		message = "the server failed\nhint: its log has the cause"
	case http.StatusTooManyRequests:
		x.Header().Set("Retry-After", "1")
	case http.StatusUnauthorized:
		x.Header().Set("WWW-Authenticate", "Bearer")
	}
	if told, ok := errors.AsType[*api.WaitError](err); ok {
		x.Header().Set("Retry-After", strconv.Itoa(int(math.Ceil(told.Wait.Seconds()))))
	}
	body, _ := json.Marshal(api.Problem{Code: r.Code, Message: message}) // two strings, which cannot fail
	x.send(r.Status, api.JSONType, body)
	return r
}

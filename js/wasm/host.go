//go:build js && wasm

package main

import (
	"bytes"
	"context"
	"io"
	"io/fs"
	"net/http"
	"syscall/js"
)

// sender is the remote.Sender by the host's fetch. Go's own use of fetch would follow
// redirects and send cookies, and in Node it reaches no network.
type sender struct{}

// HangUp has nothing to do in Node, where no connection is kept, and a browser has no way to.
func (sender) HangUp() {}

func (sender) Send(r *http.Request) (*http.Response, error) {
	var sent bytes.Buffer
	if r.Body != nil {
		defer r.Body.Close()
		if _, err := sent.ReadFrom(r.Body); err != nil {
			return nil, err
		}
	}
	if err := r.Context().Err(); err != nil {
		return nil, err
	}
	headers := map[string]any{}
	for name, values := range r.Header {
		if len(values) > 0 {
			headers[name] = values[0]
		}
	}
	b := &body{transfer: host.Call("send", r.Context().Value(callID{}), r.Method, r.URL.String(), headers, toJS(sent.Bytes()))}
	b.stop = context.AfterFunc(r.Context(), func() { b.transfer.Call("close") })
	head, err := await(b.transfer.Call("head"))
	if err != nil {
		_ = b.Close()
		return nil, err
	}
	response := &http.Response{StatusCode: head.Get("status").Int(), Header: http.Header{}, Body: b, ContentLength: -1, Request: r}
	pairs := head.Get("headers")
	for i := range pairs.Length() {
		response.Header.Add(pairs.Index(i).Index(0).String(), pairs.Index(i).Index(1).String())
	}
	return response, nil
}

// body reads a reply piece by piece, so that the client's bounds on its length hold.
type body struct {
	transfer js.Value
	stop     func() bool
	unread   []byte
}

func (b *body) Read(p []byte) (int, error) {
	for len(b.unread) == 0 {
		piece, err := await(b.transfer.Call("read"))
		if err != nil {
			return 0, err
		} else if piece.IsUndefined() {
			return 0, io.EOF
		}
		b.unread = fromJS(piece)
	}
	n := copy(p, b.unread)
	b.unread = b.unread[n:]
	return n, nil
}

func (b *body) Close() error {
	b.stop()
	b.transfer.Call("close")
	return nil
}

// hostFiles are the keystore.Files in a browser's database.
type hostFiles struct{ files js.Value }

func (f hostFiles) Read(name string) ([]byte, error) {
	data, err := await(f.files.Call("read", name))
	if err != nil {
		return nil, err
	} else if data.IsUndefined() {
		return nil, fs.ErrNotExist
	}
	return fromJS(data), nil
}

func (f hostFiles) Write(name string, data []byte) error {
	_, err := await(f.files.Call("write", name, toJS(data)))
	return err
}

func (f hostFiles) Remove(name string) error {
	_, err := await(f.files.Call("remove", name))
	return err
}

// Lock lets two tabs each make keys, which costs only an upload.
func (hostFiles) Lock(context.Context, string) (unlock func()) { return func() {} }

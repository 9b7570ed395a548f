package remote

import (
	"cmp"
	"net/http"
)

// Sender carries requests, and follows no redirect: a server does not get to send its
// clients elsewhere. A program with one of its own links no http.Client, and so no
// TLS, which is a third of the bytes of a client in WebAssembly.
type Sender interface {
	Send(*http.Request) (*http.Response, error)
	// HangUp closes every connection that no request is using.
	HangUp()
}

// Through returns the Sender of an HTTP client, or with nil of the default one.
func Through(client *http.Client) Sender {
	s := &httpSender{*cmp.Or(client, &http.Client{})}
	if shared, ok := http.DefaultTransport.(*http.Transport); ok && s.Transport == nil {
		s.Transport = shared.Clone() // so that HangUp spares the program's other connections
	}
	s.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return s
}

type httpSender struct{ http.Client }

func (s *httpSender) Send(request *http.Request) (*http.Response, error) {
	// HangUp may not reach the connections of any other transport, so none is kept.
	_, reached := s.Transport.(*http.Transport)
	request.Close = !reached
	return s.Do(request)
}

func (s *httpSender) HangUp() { s.CloseIdleConnections() }

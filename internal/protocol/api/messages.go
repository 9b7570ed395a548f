package api

import (
	"bytes"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/rounded"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// QueryHeader is the clear part of a query. Its ciphertexts follow.
type QueryHeader struct {
	Engine string `json:"engine"`
	Table  string `json:"table"`
	Schema string `json:"schema"` // the digest of the schema that the client planned with
	Keys   string `json:"keys"`   // the digest of its key set
	// Merges says that the client adds the rows of an encrypted table's log to its result.
	Merges bool `json:"merges,omitempty"`
	// A scan has a Shape and a Choice, and a lookup neither.
	Shape  shape.Shape `json:"shape,omitzero"`
	Choice plan.Choice `json:"choice,omitzero"`
	Lookup *Lookup     `json:"lookup,omitempty"`
	// Outline is the digest of the outline that the client planned with, if the Shape has a view.
	Outline string `json:"outline,omitempty"`
}

// Lookup asks for pages of the table's index with that number.
type Lookup struct {
	Index int `json:"index"`
	// Keys is the padded number of keys, which a quota counts.
	Keys int `json:"keys"`
	// Choice is zero in a request to evaluate that many blinded keys.
	pir.Choice
}

// AnswerHeader is the clear part of an answer. Its rounded ciphertexts follow.
type AnswerHeader struct {
	Engine string `json:"engine"`
	Kernel string `json:"kernel"`
	Query  string `json:"query"` // the digest of the query that it answers
}

// maxAnswerHeader bounds the JSON of an AnswerHeader.
const maxAnswerHeader = 1024

// Exchange describes the bodies of a query and of its answer. Both parties derive
// it from the query's header.
type Exchange struct {
	// Queries ciphertexts of degree N go to the server, on these Primes.
	Queries, N int
	Primes     []uint64
	// Answer has the form of each ciphertext that comes back.
	Answer []rounded.Form
}

// ExchangeOf returns the exchange of a scan.
func ExchangeOf(p *plan.Plan) Exchange {
	return Exchange{Queries: p.Program.Queries(), N: p.Big.N(), Primes: p.QueryPrimes(), Answer: p.Comp.Packets()}
}

// ExchangeOfLookup returns that of a lookup.
func ExchangeOfLookup(l pir.Layout) Exchange {
	ring := pir.Ring()
	return Exchange{Queries: l.Selectors * l.Queries(), N: ring.N(), Primes: ring.Q, Answer: slices.Repeat([]rounded.Form{pir.Form()}, l.Selectors*l.Answers())}
}

// Bare returns the frame of a query without ciphertexts.
func (h QueryHeader) Bare() ([]byte, error) {
	var frame bytes.Buffer
	_, err := wire.NewWriter(&frame, wire.Query, h).Close()
	return frame.Bytes(), err
}

// QuerySize returns the length of a query.
func (e Exchange) QuerySize(header QueryHeader) int64 {
	return wire.Size(header, int64(e.Queries)*wire.SeededSize(e.N, e.Primes))
}

// WriteQuery returns a query, and the digest that its answer will name.
func (e Exchange) WriteQuery(header QueryHeader, cts []he.Seeded) (message []byte, digest string, err error) {
	out := bytes.NewBuffer(make([]byte, 0, e.QuerySize(header)))
	w := wire.NewWriter(out, wire.Query, header)
	for _, ct := range cts {
		w.Seeded(ct, e.Primes)
	}
	digest, err = w.Close()
	return out.Bytes(), digest, err
}

// ReadQuery reads what follows a query's header.
func (e Exchange) ReadQuery(body *wire.Reader) (cts []he.Seeded, digest string, err error) {
	cts = make([]he.Seeded, e.Queries)
	for i := range cts {
		if cts[i], err = body.Seeded(e.N, e.Primes); err != nil {
			return nil, "", err
		}
	}
	digest, err = body.Close()
	return cts, digest, err
}

// AnswerSize returns the length of an answer.
func (e Exchange) AnswerSize(header AnswerHeader) int64 {
	var body int64
	for _, form := range e.Answer {
		body += form.Size()
	}
	return wire.Size(header, body)
}

// AnswerLimit bounds the length of an answer with any header.
func (e Exchange) AnswerLimit() int64 { return e.AnswerSize(AnswerHeader{}) + maxAnswerHeader }

// WriteAnswer returns an answer.
func (e Exchange) WriteAnswer(header AnswerHeader, cts []rounded.Ciphertext) ([]byte, error) {
	out := bytes.NewBuffer(make([]byte, 0, e.AnswerSize(header)))
	w := wire.NewWriter(out, wire.Answer, header)
	for i, ct := range cts {
		e.Answer[i].Write(w, ct)
	}
	_, err := w.Close()
	return out.Bytes(), err
}

// ReadAnswer reads the answer of an engine to the query with that digest.
func (e Exchange) ReadAnswer(engine, query string, message []byte) (header AnswerHeader, cts []rounded.Ciphertext, err error) {
	r, err := wire.NewReader(bytes.NewReader(message), wire.Answer, &header)
	if err != nil {
		return header, nil, err
	}
	if header.Query != query || header.Engine != engine {
		return header, nil, fault.New(fault.ErrDamaged, "the answer is for another query")
	}
	cts = make([]rounded.Ciphertext, len(e.Answer))
	for i, form := range e.Answer {
		if cts[i], err = form.Read(r); err != nil {
			return header, nil, err
		}
	}
	_, err = r.Close()
	return header, cts, err
}

package pdq

import (
	"bytes"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/server/comp"
)

// queryHeader is the clear part of a query. Its ciphertexts follow.
type queryHeader struct {
	Engine string      `json:"engine"`
	Table  string      `json:"table"`
	Schema string      `json:"schema"` // the digest of the schema that the client planned with
	Keys   string      `json:"keys"`   // the digest of its key set
	Shape  shape.Shape `json:"shape"`
	Choice plan.Choice `json:"choice"`
}

func queryPrimes(p *plan.Plan) []uint64 { return p.Big.Q[:p.Program.Top()+1] }

func querySize(p *plan.Plan, header queryHeader) int64 {
	return wire.Size(header, int64(p.Program.Queries())*wire.SeededSize(p.Big.N(), queryPrimes(p)))
}

// answerHeader is the clear part of an answer. Its packets follow.
type answerHeader struct {
	Engine string `json:"engine"`
	Kernel string `json:"kernel"`
	Query  string `json:"query"` // the digest of the query that it answers
}

// maxAnswerHeader bounds the JSON of an answerHeader.
const maxAnswerHeader = 1024

func answerSize(p *plan.Plan, header answerHeader) int64 { return wire.Size(header, p.Comp.Size()) }

func writeAnswer(p *plan.Plan, header answerHeader, packets []comp.Packet) ([]byte, error) {
	var out bytes.Buffer
	w := wire.NewWriter(&out, wire.Answer, header)
	p.Comp.Write(w, packets)
	_, err := w.Close()
	return out.Bytes(), err
}

// readAnswer reads the answer to the query with that digest.
func readAnswer(p *plan.Plan, query string, message []byte) (header answerHeader, packets []comp.Packet, err error) {
	r, err := wire.NewReader(bytes.NewReader(message), wire.Answer, &header)
	if err != nil {
		return header, nil, err
	}
	if header.Query != query || header.Engine != p.Schema.Engine {
		return header, nil, fault.New(ErrDamaged, "the answer is for another query")
	}
	if packets, err = p.Comp.Read(r); err != nil {
		return header, nil, err
	}
	_, err = r.Close()
	return header, packets, err
}

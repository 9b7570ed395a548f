package pdq

import (
	"bytes"
	"strings"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/query/bind"
)

// state is what the client keeps between Query and Recover.
type state struct {
	*bind.Query
	plan   *plan.Plan
	engine he.Engine
	// published is the digest of the schema as the server has it.
	published string
	// secrets is set from the start for an encrypted table, which has its own.
	secrets keys.Secrets
}

// noDigest has the length of a digest, for working out sizes.
var noDigest = strings.Repeat("0", 64)

func (st *state) header(keySet string) queryHeader {
	t := st.plan.Schema
	return queryHeader{Engine: t.Engine, Table: t.Name, Schema: st.published, Keys: keySet, Shape: st.Shape, Choice: st.plan.Choice}
}

// query is the paper's Query: it sends (P, Enc(x), f). The predicate P and the
// function f are the shape, in the clear. The constants x become lookup tables.
func (st *state) query(keySet string) (message []byte, digest string, err error) {
	p := st.plan
	secret, err := st.secrets.In(st.engine, p.Big)
	if err != nil {
		return nil, "", err
	}
	var out bytes.Buffer
	w := wire.NewWriter(&out, wire.Query, st.header(keySet))
	for _, tables := range p.Matcher.Messages(st.Constants) {
		ct, err := secret.Encrypt(tables, p.Program.Top())
		if err != nil {
			return nil, "", err
		}
		w.Seeded(ct, queryPrimes(p))
	}
	digest, err = w.Close()
	return out.Bytes(), digest, err
}

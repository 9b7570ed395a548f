package bench

import (
	"bytes"
	"context"
	"math/rand/v2"

	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/keyset"
	"github.com/gopdq/gopdq/internal/server/tracecomp"
)

// MatrixBytes bounds the prepared part of Comp's matrix. What exceeds it is
// encoded on the clock.
const MatrixBytes = 4 << 30

// experiment is both parties to the compression of one vector.
type experiment struct {
	engine   he.Engine
	layout   *packing.Layout
	field    field.Field
	keyBytes int

	secret            he.Secret // of the answer's ring
	positions, values []uint64

	server *tracecomp.Server
	inputs []he.Ciphertext
	stop   func()
}

type answerHeader struct {
	Engine string `json:"engine"`
}

func (e *experiment) setUp(ctx context.Context, w Workload) (err error) {
	e.engine, err = engines.Find(w.Engine)
	if err != nil {
		return err
	}
	var spec *keys.Spec
	e.layout, spec, err = plan.Paired(e.engine.Name(), w.Length, w.Sparsity)
	if err != nil {
		return err
	}
	e.field, err = field.New(e.layout.Small.T)
	if err != nil {
		return err
	}
	own, err := secrets.New(e.engine, spec.Rings)
	if err != nil {
		return err
	}
	e.secret, err = own.In(e.engine, e.layout.Final)
	if err != nil {
		return err
	}
	message, _, err := own.Generate(ctx, e.engine, spec, w.Threads, func(float64) {})
	if err != nil {
		return err
	}
	e.keyBytes = len(message)
	if err := e.startServer(message, w.Threads); err != nil {
		return err
	}
	for _, place := range w.wanted() {
		e.positions = append(e.positions, uint64(place+1))
		e.values = append(e.values, 1+rand.Uint64N(e.field.P()-1))
	}
	return e.encrypt(ctx, own)
}

func (e *experiment) startServer(keySet []byte, threads int) error {
	set, err := keyset.Read(bytes.NewReader(keySet), func(*keys.Spec) (he.Engine, error) { return e.engine, nil })
	if err != nil {
		return err
	}
	matrix := cache.New(MatrixBytes)
	e.server = &tracecomp.Server{Layout: e.layout, CompKeys: set.Comp, Cache: matrix.View(""), Threads: threads, Done: func(float64) {}}
	stop, err := e.server.Start(e.engine)
	if err == nil {
		e.stop = func() { stop(); matrix.Resize(0) }
	}
	return err
}

// encrypt makes [v; d]: v in the even slots and d in the odd ones.
func (e *experiment) encrypt(ctx context.Context, own secrets.Secrets) error {
	params := e.layout.Small
	ring, err := e.engine.NewRing(params)
	if err != nil {
		return err
	}
	secret, err := own.In(e.engine, params)
	if err != nil {
		return err
	}
	encoder, err := slots.NewEncoder(params.LogN, params.T)
	if err != nil {
		return err
	}
	n, next := params.N(), 0
	values, coeffs := make(he.SlotVector, n), make(he.Coeffs, n)
	for block := range e.layout.Blocks() {
		clear(values)
		for ; next < len(e.positions) && int(e.positions[next]) <= (block+1)*n/2; next++ {
			slot := 2 * int(e.positions[next]-1) % n
			values[slot], values[slot+1] = 1, e.values[next]
		}
		encoder.EncodePrivate(coeffs, values)
		seeded, err := secret.Encrypt(coeffs, e.layout.Level)
		if err != nil {
			return err
		}
		ct, err := ring.Load(seeded)
		if err != nil {
			return err
		}
		e.inputs = append(e.inputs, ct)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// close may follow a setUp that failed.
func (e *experiment) close() {
	for _, ct := range e.inputs {
		ct.Free()
	}
	if e.stop != nil {
		e.stop()
	}
}

func (e *experiment) comp(ctx context.Context) ([]byte, error) {
	packets, err := e.server.TraceComp(ctx, tracecomp.Unmasked(e.inputs), nil)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	w := wire.NewWriter(&out, wire.Answer, answerHeader{e.engine.Name()})
	for i, form := range e.layout.Packets() {
		form.Write(w, packets[i])
	}
	_, err = w.Close()
	return out.Bytes(), err
}

// decrypt returns the power sums of v and of d, in turn.
func (e *experiment) decrypt(answer []byte) ([]uint64, error) {
	r, err := wire.NewReader(bytes.NewReader(answer), wire.Answer, &answerHeader{})
	if err != nil {
		return nil, err
	}
	var packets []packing.Packet
	for _, form := range e.layout.Packets() {
		packet, err := form.Read(r)
		if err != nil {
			return nil, err
		}
		packets = append(packets, packet)
	}
	if _, err := r.Close(); err != nil {
		return nil, err
	}
	words, err := e.layout.Unpack(e.secret, packets, 1)
	if err != nil {
		return nil, err
	}
	return words[0], nil
}

func (e *experiment) decode(sums []uint64) (positions, values []uint64, err error) {
	ofV, ofD := make([]uint64, len(sums)/2), make([]uint64, len(sums)/2)
	for j := range ofV {
		ofV[j], ofD[j] = sums[2*j], sums[2*j+1]
	}
	positions, err = field.ReconstIdx(e.field, ofV, e.layout.Rows, field.FinderOf(e.engine))
	if err != nil {
		return nil, nil, err
	}
	values, err = field.NewSolver(e.field, positions).Reconst(ofD)
	return positions, values, err
}

package bench

import (
	"context"
	"errors"
	"slices"
	"time"
)

// maxLength keeps the encrypted vector near 1 GB.
const maxLength = 1 << 24

// CompFigures is what it costs to compress one sparse vector.
type CompFigures struct {
	Length   int `json:"length"`
	Sparsity int `json:"sparsity"`
	// Comp runs from the encrypted [v; d] to the answer's bytes.
	Comp Millis `json:"comp_ms"`
	// ColdComp is the first run, which also encodes the matrix.
	ColdComp Millis `json:"cold_comp_ms"`
	// Decomp runs from the answer's bytes to the entries.
	Decomp Millis `json:"decomp_ms"`
	// Decode is the part of Decomp that follows decryption.
	Decode      Millis `json:"decode_ms"`
	AnswerBytes int    `json:"answer_bytes"`
	KeyBytes    int    `json:"key_bytes"`
	Prime       uint64 `json:"prime"`
	Ring        int    `json:"ring"`
	LogQP       int    `json:"log_qp"`
	Threads     int    `json:"threads"`
	Kernel      string `json:"kernel"`
	Engine      string `json:"engine"`
}

var errWrongVector = errors.New("the answer decodes to another vector than the one compressed")

// Comp compresses a random sparse vector as the paper's experiments do, with the
// code that answers queries.
func Comp(ctx context.Context, w Workload) (CompFigures, error) {
	if err := w.check("--length", maxLength); err != nil {
		return CompFigures{}, err
	}
	e := &experiment{}
	defer e.close()
	if err := e.setUp(ctx, w); err != nil {
		return CompFigures{}, err
	}
	return e.measure(ctx, w)
}

func (e *experiment) measure(ctx context.Context, w Workload) (CompFigures, error) {
	var comps, decomps, decodes samples
	var answer []byte
	for run := range 1 + w.Runs {
		var err error
		start := time.Now()
		answer, err = e.comp(ctx)
		if err != nil {
			return CompFigures{}, err
		}
		compressed := time.Now()
		sums, err := e.decrypt(answer)
		if err != nil {
			return CompFigures{}, err
		}
		decrypted := time.Now()
		positions, values, err := e.decode(sums)
		if err != nil {
			return CompFigures{}, err
		}
		decoded := time.Now()
		if !slices.Equal(positions, e.positions) || !slices.Equal(values, e.values) {
			return CompFigures{}, errWrongVector
		}
		comps = append(comps, compressed.Sub(start))
		decomps = append(decomps, decoded.Sub(compressed))
		decodes = append(decodes, decoded.Sub(decrypted))
		w.report(run, 1)
	}
	ring := e.layout.Small
	return CompFigures{
		Length: w.Length, Sparsity: w.Sparsity,
		Comp: comps.median(), ColdComp: millis(comps[0]), Decomp: decomps.median(), Decode: decodes.median(),
		AnswerBytes: len(answer), KeyBytes: e.keyBytes, Prime: ring.T, Ring: ring.N(), LogQP: ring.LogQP(),
		Threads: w.Threads, Kernel: e.engine.Kernel(), Engine: e.engine.Name(),
	}, nil
}

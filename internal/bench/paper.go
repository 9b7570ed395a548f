package bench

import (
	"context"
	"fmt"

	"github.com/gopdq/gopdq/internal/bench/helibpaper"
	"github.com/gopdq/gopdq/internal/he/engines"
)

// CompRuns is enough runs of Comp for a steady median.
const CompRuns = 15

// PaperRow is one of the paper's experiments, as run here and as it reports it.
type PaperRow struct {
	Length           int    `json:"length"`
	Sparsity         int    `json:"sparsity"`
	Prime            uint64 `json:"prime"`
	Comp             Millis `json:"comp_ms"`
	PaperComp        Millis `json:"paper_comp_ms"`
	Decomp           Millis `json:"decomp_ms"`
	PaperDecomp      Millis `json:"paper_decomp_ms"`
	AnswerBytes      int    `json:"answer_bytes"`
	PaperAnswerBytes int    `json:"paper_answer_bytes"`
	KeyBytes         int    `json:"key_bytes"`
	PaperKeyBytes    int    `json:"paper_key_bytes"`
	// Setup names which Comp ran here, and on what.
	Setup        string `json:"setup"`
	PaperMachine string `json:"paper_machine"`
}

// PaperRows is a run of all the paper's experiments.
type PaperRows []PaperRow

// Experiments returns the rows with only what the paper reports.
func Experiments() PaperRows {
	rows := make(PaperRows, len(reported))
	for i, r := range reported {
		rows[i] = PaperRow{
			Length: r.length, Sparsity: r.sparsity, PaperComp: r.comp, PaperDecomp: r.decomp,
			PaperAnswerBytes: paperAnswerBytes, PaperKeyBytes: paperKeyBytes, PaperMachine: PaperMachine,
		}
	}
	return rows
}

// Paper runs the paper's experiments on one thread. On Lattigo it times TraceComp,
// and on HElib the paper's Comp with the paper's own parameters. progress hears how
// much is done, from 0 to 1.
func Paper(ctx context.Context, engine string, progress func(done float64)) (PaperRows, error) {
	if _, err := engines.Find(engine); err != nil {
		return nil, err
	}
	rows := Experiments()
	for i := range rows {
		row := &rows[i]
		if err := row.run(ctx, engine); err != nil {
			return nil, fmt.Errorf("at N = %d, s = %d: %w", row.Length, row.Sparsity, err)
		}
		progress(float64(i+1) / float64(len(rows)))
	}
	return rows, nil
}

func (r *PaperRow) run(ctx context.Context, engine string) error {
	if engine == "helib" {
		got, err := helibpaper.Run(ctx, r.Length, r.Sparsity)
		r.Comp, r.Decomp, r.AnswerBytes, r.KeyBytes = millis(got.Comp), millis(got.Decomp), got.AnswerBytes, got.KeyBytes
		r.Prime, r.Setup = got.Prime, "the paper's Comp on HElib with the paper's parameters"
		return err
	}
	got, err := Comp(ctx, Workload{Length: r.Length, Sparsity: r.Sparsity, Engine: engine, Threads: 1, Runs: CompRuns})
	r.Comp, r.Decomp, r.AnswerBytes, r.KeyBytes = got.Comp, got.Decomp, got.AnswerBytes, got.KeyBytes
	r.Prime, r.Setup = got.Prime, "TraceComp on Lattigo with the "+got.Kernel+" kernel"
	return err
}

// BySparsity returns the rows of the paper's first table.
func (rows PaperRows) BySparsity() PaperRows {
	return rows.where(func(r PaperRow) bool { return r.Length == FixedLength })
}

// ByLength returns the rows of the paper's second table.
func (rows PaperRows) ByLength() PaperRows {
	return rows.where(func(r PaperRow) bool { return r.Sparsity == FixedSparsity })
}

func (rows PaperRows) where(keep func(PaperRow) bool) (kept PaperRows) {
	for _, row := range rows {
		if keep(row) {
			kept = append(kept, row)
		}
	}
	return kept
}

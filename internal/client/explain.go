package client

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/internal/client/seek"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/protocol/plan"
)

// Explain says, for people to read, what the server would learn from a query,
// how it would run and what would travel. It fails where the server would refuse.
func (c *Client) Explain(ctx context.Context, q Query) (string, error) {
	p, err := c.Prepare(ctx, q)
	c.server.HangUp()
	if err != nil {
		return "", err
	}
	if err := p.checkLimits(); err != nil {
		return "", p.withIndexHint(err)
	}
	c.tell(p)
	var e explanation
	if p.Path != nil {
		e.lookup(p)
		return e.String(), nil
	}
	e.learns(p)
	e.steps(p)
	e.bytes(p)
	return e.String(), nil
}

// checkLimits holds each round to the limits that the server publishes.
func (p *Prepared) checkLimits() error {
	if p.Path != nil {
		if p.Path.Fetch != seek.Some {
			return nil
		}
		r := p.LookupRound()
		return p.Schema.Limits.Check(r.Seconds, r.Keys.Peak(0))
	}
	for _, r := range p.rounds() {
		if err := p.Schema.Limits.Check(r.Plan.Seconds, r.Plan.Keys.Peak(r.Plan.Held()+r.Plan.Bytes)); err != nil {
			return err
		}
	}
	return nil
}

type explanation struct{ strings.Builder }

func (e *explanation) heading(text string) {
	if e.Len() > 0 {
		e.WriteString("\n")
	}
	e.WriteString(text + "\n")
}

func (e *explanation) line(label, format string, args ...any) {
	fmt.Fprintf(e, "  %-11s %s\n", label, render.Safe(fmt.Sprintf(format, args...)))
}

func size(bytes int64) string { return humanize.Bytes(uint64(bytes)) }

func describeRing(r he.Params) string {
	return fmt.Sprintf("ring 2^%d, log QP %d of at most %d (bits of modulus)", r.LogN, r.LogQP(), he.MaxLogQP(r.LogN))
}

func (e *explanation) steps(p *Prepared) {
	rounds := p.rounds()
	e.heading("Plan")
	e.line("access", "scan: every row is tested")
	if index := p.helpfulIndex(); index != "" {
		e.line("", "an index would be faster: --index %s", index)
	}
	if p.surveys == nil && p.Grouping != nil && !p.Shape.Aggregate() {
		e.line("groups", "%s", p.advice)
	}
	var seconds float64
	var memory int64
	for i, r := range rounds {
		if len(rounds) > 1 {
			e.line(fmt.Sprint("round ", i+1), "of %d, which are always all sent", len(rounds))
		}
		e.round(r.Plan)
		_, keyMemory := r.Plan.Keys.Cost()
		seconds, memory = seconds+r.Plan.Seconds, max(memory, r.Plan.Bytes+keyMemory)
	}
	e.line("security", "128 bits in every ring; a wrong result has probability at most 2^-40")
	e.line("server", "about %v of one core with AVX-512 IFMA, in %s", roughly(seconds), size(memory))
}

func (e *explanation) round(p *plan.Plan) {
	l := p.Comp
	e.line("engine", "%s, plaintext prime %d", p.Schema.Engine, p.Big.T)
	e.line("matching", "%s; depth %d, %d encrypted numbers, blocks of rows: %d", describeRing(l.Big), p.Program.Depth(), p.Program.Entries(), l.Blocks())
	if l.Summary == (packing.Totals{}) {
		e.line("summing", "%s; %d words a row", describeRing(l.Small), len(p.Words.Words))
	} else {
		e.line("compressing", "%s; %d words a row, %d power sums, %d baby steps", describeRing(l.Small), len(l.Sums), l.Sums[0], l.Baby)
		if l.Fold != nil {
			e.line("folding", "the blocks into %d levels", len(l.Fold))
		}
	}
	e.line("answer", "%s", describeRing(l.Final))
}

// wideBytes is the share of an answer from which a column is worth a mention.
const wideBytes = 32 << 10

// NoDigest has the length of a digest, for working out sizes.
var NoDigest = strings.Repeat("0", 2*sha256.Size)

func (r *Round) answerSize() int64 {
	return r.Exchange.AnswerSize(api.AnswerHeader{Engine: r.Header.Engine, Kernel: "avx2", Query: NoDigest})
}

// traffic gives the bytes of all the rounds.
func (e *explanation) traffic(keysAreSent string, rounds ...*Round) {
	var query, answer, keys int64
	sent := map[string]bool{}
	for _, r := range rounds {
		query, answer = query+r.Exchange.QuerySize(r.Header)+int64(len(NoDigest)), answer+r.answerSize()
		if !sent[r.Keys.Digest()] {
			keys, sent[r.Keys.Digest()] = keys+r.Keys.Size(), true
		}
	}
	e.heading("Bytes")
	e.line("query", "%s", size(query))
	e.line("answer", "%s", size(answer))
	e.line("keys", "%s, %s", size(keys), keysAreSent)
}

func (e *explanation) table(t *schema.Schema) {
	if rows := humanize.Comma(int64(t.Rows)); t.Size > 0 {
		e.line("the table", "about %s as CSV, %s rows", size(t.Size), rows)
	} else {
		e.line("the table", "%s rows", rows)
	}
}

func (e *explanation) bytes(p *Prepared) {
	var rounds []*Round
	for _, r := range p.rounds() {
		rounds = append(rounds, r.Round())
	}
	e.traffic("once for all the queries that need the same ones", rounds...)
	if outlines := p.outlineBytes(); outlines > 0 {
		e.line("outline", "%s, which describes the computed columns and the groups", size(outlines))
	}
	e.table(p.Schema)
	for i, r := range p.rounds() {
		e.wideColumns(r.Plan, rounds[i].answerSize())
	}
}

func (e *explanation) wideColumns(p *plan.Plan, answer int64) {
	for i, column := range p.Shape.Columns {
		field := p.Words.Fields[i]
		if share := int64(float64(answer) * p.Comp.Share(field.From, field.To)); share >= wideBytes && field.Spelled() {
			e.line("wide column", "%s has cells of up to %s bytes, and takes %s of the answer",
				p.Schema.SQL(column), humanize.Comma(int64(field.Bytes)), size(share))
		}
	}
}

// roughly rounds an estimate to two digits.
func roughly(seconds float64) time.Duration {
	unit := math.Pow(10, math.Floor(math.Log10(seconds))-1)
	return time.Duration(seconds * float64(time.Second)).Round(time.Duration(math.Round(unit * float64(time.Second))))
}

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
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// Explain says, for people to read, what the server would learn from a query,
// how it would run and what would travel.
func (c *Client) Explain(ctx context.Context, q Query) (string, error) {
	p, err := c.Prepare(ctx, q)
	c.server.HangUp()
	if err != nil {
		return "", err
	}
	c.tell(p)
	var e explanation
	if p.Path != nil {
		e.lookup(p)
		return e.String(), nil
	}
	e.learns(p.Plan)
	e.steps(p.Plan, seek.Helpful(p.Table.Schema, &p.Shape, p.Constants))
	e.bytes(p.Plan, p.Round())
	return e.String(), nil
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

func (e *explanation) learns(p *plan.Plan) {
	t, q := p.Schema, p.Shape
	e.heading("The server learns")
	e.line("table", "%s", t.Name)
	e.line("condition", "%s", q.Where.Spell(t))
	var asked []string
	for _, column := range q.Columns {
		asked = append(asked, shape.Name(t, column))
	}
	for _, total := range q.Totals {
		asked = append(asked, map[bool]string{false: "count", true: "count and sum"}[total.Sum]+" of "+total.Of.Spell(t))
	}
	if q.Aggregate() {
		e.line("totals", "%s", strings.Join(append([]string{"count of rows"}, asked...), ", "))
		e.line("", "arithmetic inside an aggregate (the function f) is public, with its numbers")
	} else {
		e.line("columns", "%s", strings.Join(asked, ", "))
		e.line("", "the function f is public as far as these columns; the client does the arithmetic")
		e.line("bound", "at most %d rows are wanted", q.MaxRows)
	}
	e.heading("The server does not learn")
	e.line("constants", "their values, their lengths beyond the sizes above, or whether they occur")
	e.line("matches", "which rows match, or how many")
	e.line("the rest", "ORDER BY, LIMIT and DISTINCT, which run in the client")
	if t.Encrypted != nil {
		e.line("the data", "the table is encrypted")
	}
	if t.TwoSided {
		e.heading("The client learns")
		e.line("two-sided", "the matching rows, without their places, and the table's public shape")
	}
}

func describeRing(r he.Params) string {
	return fmt.Sprintf("ring 2^%d, log QP %d of at most %d", r.LogN, r.LogQP(), he.MaxLogQP(r.LogN))
}

func (e *explanation) steps(p *plan.Plan, helpful []int) {
	l := p.Comp
	e.heading("Plan")
	e.line("access", "scan: every row is tested")
	if helpful != nil {
		e.line("", "an index would be faster: --index %s", p.Schema.IndexName(helpful))
	}
	e.line("engine", "%s, plaintext prime %d", p.Schema.Engine, p.Big.T)
	e.line("Match", "%s; depth %d, %d encrypted numbers, blocks of rows: %d", describeRing(l.Big), p.Program.Depth(), p.Program.Entries(), l.Blocks())
	if p.Shape.Aggregate() {
		e.line("Mask, sum", "%s; %d words a row", describeRing(l.Small), len(l.Sums))
	} else {
		e.line("Mask, Comp", "%s; %d words a row, %d power sums, %d baby steps", describeRing(l.Small), len(l.Sums), l.Sums[0], l.Baby)
	}
	e.line("answer", "%s", describeRing(l.Final))
	e.line("security", "128 bits in every ring; a wrong result has probability at most 2^-40")
	_, keyMemory := p.Keys.Cost()
	e.line("server", "about %v of one core with AVX-512 IFMA, in %s", roughly(p.Seconds), size(p.Bytes+keyMemory))
}

// wideBytes is the share of an answer from which a column is worth a mention.
const wideBytes = 32 << 10

// NoDigest has the length of a digest, for working out sizes.
var NoDigest = strings.Repeat("0", 2*sha256.Size)

// traffic gives the bytes of a round, and returns those of its answer.
func (e *explanation) traffic(r *Round, keysAreSent string) (answer int64) {
	answer = r.Exchange.AnswerSize(api.AnswerHeader{Engine: r.Header.Engine, Kernel: "avx2", Query: NoDigest})
	e.heading("Bytes")
	e.line("query", "%s", size(r.Exchange.QuerySize(r.Header)+int64(len(NoDigest))))
	e.line("answer", "%s", size(answer))
	e.line("keys", "%s, %s", size(r.Keys.Size()), keysAreSent)
	return answer
}

func (e *explanation) table(t *schema.Schema) {
	if rows := humanize.Comma(int64(t.Rows)); t.Size > 0 {
		e.line("the table", "about %s as CSV, %s rows", size(t.Size), rows)
	} else {
		e.line("the table", "%s rows", rows)
	}
}

func (e *explanation) bytes(p *plan.Plan, r *Round) {
	answer := e.traffic(r, "once for each shape of query")
	e.table(p.Schema)
	for i, column := range p.Shape.Columns {
		field := p.Words.Fields[i]
		if share := int64(float64(answer) * p.Comp.Share(field.From, field.To)); share >= wideBytes && field.Spelled() {
			e.line("wide column", "%s has cells of up to %s bytes, and takes %s of the answer",
				shape.Name(p.Schema, column), humanize.Comma(int64(field.Bytes)), size(share))
		}
	}
}

// roughly rounds an estimate to two digits.
func roughly(seconds float64) time.Duration {
	unit := math.Pow(10, math.Floor(math.Log10(seconds))-1)
	return time.Duration(seconds * float64(time.Second)).Round(time.Duration(math.Round(unit * float64(time.Second))))
}

package pdq

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/cells"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/evaluate"
	"github.com/gopdq/gopdq/internal/server/scan"
)

// page is a page of the manual, with each run of white space as one space.
type page struct {
	t    *testing.T
	text string
}

func (p page) says(format string, args ...any) {
	p.t.Helper()
	text := fmt.Sprintf(format, args...)
	if !strings.Contains(p.text, text) {
		p.t.Errorf("docs/protocol.md should say: %s", text)
	}
}

// hasRow looks for a whole row of a table.
func hasRow[T int | int64 | uint64](p page, label string, numbers []T) {
	p.t.Helper()
	p.says("| %s | %s | |", label, strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", " | "))
}

// TestTheWalkthroughIsTrue runs the query of docs/protocol.md, under encryption and
// at full size, and looks for what each step made in that page.
func TestTheWalkthroughIsTrue(t *testing.T) {
	const sql, rows, s = "SELECT rent FROM t WHERE floor = 6", 8, 2
	text, err := os.ReadFile("../docs/protocol.md")
	require.NoError(t, err)
	doc := page{t, strings.Join(strings.Fields(strings.NewReplacer("|\r\n", "| | ", "|\n", "| | ", "−", "-").Replace(string(text))), " ")}

	floors, rents := []int{3, 6, 0, 15, 6, 2, 4, 1}, []int{50, 70, 40, 90, 65, 45, 60, 42}
	var table [][]any
	for i := range rows {
		table = append(table, []any{floors[i], rents[i]})
	}
	p := newParties(t, localClient(t, ServerOptions{}, newTable(t, []string{"floor", "rent"}, table), nil), Query{SQL: sql, MaxRows: s})
	f, err := field.New(p.Plan.Big.T)
	require.NoError(t, err)
	doc.says(`--max-rows %d "%s"`, s, sql)
	doc.says("N = %d, s = %d and p = %d", rows, s, f.P())
	hasRow(doc, "`floor`", floors)
	hasRow(doc, "`rent`", rents)

	// Query.
	doc.says("`floor` has keys of %d bits", p.Plan.Schema.Columns[0].KeyBits)
	doc.says("digits of %d bits, and a ring of %d slots", p.Plan.DigitBits, p.Plan.Big.N())
	require.Len(t, p.sent, 1)
	entries, differing, v := p.traceMatch(t, f)
	hasRow(doc, "Entry", entries)

	// Match.
	source, _ := p.job.Table.(scan.Clear)
	values := make(he.SlotVector, p.Plan.Big.N())
	for i, feature := range p.Plan.Matcher.Features {
		if entries[1+i] != 0 {
			source.Fill(values, feature, 0)
			hasRow(doc, fmt.Sprintf("Feature: %s digit is %d", []string{"low", "high"}[feature.Shift/2], feature.Value), values[:rows])
		}
	}
	hasRow(doc, "h", differing[:rows])
	hasRow(doc, "v", v[:rows])

	// Mask. The server never holds d whole, so the sums below are what vouch for it.
	require.Len(t, p.Plan.Words.Words, 2)
	word, d := make(he.SlotVector, rows), make([]uint64, rows)
	cells.Fill(word, p.Plan.Words.Words[1], source.Columns, 0)
	for i := range d {
		d[i] = v[i] * word[i]
	}
	doc.says("the least, %d", p.Plan.Schema.Columns[1].Base)
	hasRow(doc, "Word", word)
	hasRow(doc, "d", d)

	// Comp.
	packets := p.answer(t)
	require.Len(t, packets, 1)
	sums, err := p.Plan.Comp.Unpack(p.secret(t, p.Plan.Comp.Final), packets, p.Plan.Program.Scale())
	require.NoError(t, err)
	hasRow(doc, "w_j = 2^j + 5^j", sums[0])
	hasRow(doc, fmt.Sprintf("e_j = %d·2^j + %d·5^j", d[1], d[4]), sums[1])

	// Recover.
	w, e := sums[0], sums[1]
	positions, err := field.ReconstIdx(f, w, rows, field.Roots)
	require.NoError(t, err)
	require.Equal(t, []uint64{2, 5}, positions)
	doc.says("X² - %[1]dX + (%[1]d² - %[2]d)/2 = X² - %[1]dX + %[3]d = (X - 2)(X - 5)", w[1], w[2], positions[0]*positions[1])
	words, err := field.NewSolver(f, positions).Reconst(e)
	require.NoError(t, err)
	doc.says("x + y = %d and 2x + 5y = %d, so x = %d and y = %d", e[0], e[1], words[0], words[1])
	found, _, err := p.recover(packets)
	require.NoError(t, err)
	doc.says("the rents %s and %s", found[0][0], found[1][0])
}

// traceMatch runs a Match of one lookup. It decrypts that lookup's entries and its
// result, and the index vector.
func (p *parties) traceMatch(t *testing.T, f field.Field) (entries []int64, lookup, v he.SlotVector) {
	big, program := p.Plan.Big, p.Plan.Program
	ring, err := p.Table.Engine.NewRing(big)
	require.NoError(t, err)
	encoder, err := slots.NewEncoder(big.LogN, big.T)
	require.NoError(t, err)
	query, err := ring.Load(p.sent[0])
	require.NoError(t, err)
	in := evaluate.Inputs{Evaluator: p.job.Keys.Match, Queries: []he.Ciphertext{query}, Blocks: 1, Threads: 1}
	in.Feature, err = p.job.Table.Features(p.Plan, ring, cache.View{})
	require.NoError(t, err)
	secret, seen := p.secret(t, big), make([]he.SlotVector, program.Len())
	in.Done = func(w circuit.Wire, result evaluate.Value, _ float64) {
		if result.Ct == nil {
			return
		}
		if coeffs, _, err := secret.Decrypt(result.Ct); err == nil {
			seen[w] = make(he.SlotVector, big.N())
			encoder.Decode(seen[w], coeffs)
		}
	}
	_, err = evaluate.Run(t.Context(), program, in)
	require.NoError(t, err)

	for w := range program.Len() {
		node := program.Instruction(w)
		if node.Op != circuit.OpLookup {
			continue
		}
		lookup = seen[w]
		for _, entry := range node.Args[:len(node.Args)/2] {
			require.Len(t, slices.Compact(seen[entry]), 1, "an entry is the same in every slot")
			half := f.P() / 2
			entries = append(entries, int64(f.Add(seen[entry][0], half))-int64(half))
		}
	}
	v, unscale := seen[program.Len()-1], f.Inv(program.Scale())
	for i := range v {
		v[i] = f.Mul(v[i], unscale)
	}
	return entries, lookup, v
}

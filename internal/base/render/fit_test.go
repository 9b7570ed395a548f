package render

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mattn/go-runewidth"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func fitted(t *testing.T, width int, columns []string, rows ...[]any) string {
	var out strings.Builder
	require.NoError(t, Write(&out, Table, columns, slices.Values(rows), Options{Width: width}))
	return out.String()
}

func TestATableIsFittedToTheTerminal(t *testing.T) {
	columns, row := []string{"id", "remark"}, []any{int64(12345), "the quick brown fox jumps over"}
	assert.Equal(t, fitted(t, 0, columns, row), fitted(t, 37, columns, row))
	assert.Equal(t, ""+
		"   id  remark\n"+
		"-----  ------------------\n"+
		"12345  the quick brown …\n"+
		"       fox jumps over\n", fitted(t, 25, columns, row))
	assert.Equal(t, ""+
		"-- row 1 -----------\n"+
		"id      12345\n"+
		"remark  the quick …\n"+
		"        brown fox …\n"+
		"        jumps over\n", fitted(t, 20, columns, row))
}

func TestFittingLosesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	letters := []string{"é", "語", "😀", "x\u0301", " "}
	for range 200 {
		width, columns := 20+random.IntN(80), slices.Repeat([]string{"name"}, 1+random.IntN(8))
		row, all := make([]any, len(columns)), ""
		for i := range row {
			text := ""
			for range random.IntN(60) {
				text += letters[random.IntN(len(letters))]
			}
			row[i], all = text, all+text
		}
		out := fitted(t, width, columns, row)
		for line := range strings.Lines(out) {
			require.LessOrEqual(t, runewidth.StringWidth(line), width, out)
		}
		for _, letter := range letters[:4] {
			require.Equal(t, strings.Count(all, letter), strings.Count(out, letter), out)
		}
	}
}

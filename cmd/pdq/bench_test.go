package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/bench"
	"github.com/gopdq/gopdq/pdq"
)

func TestFiguresKeepTheirOrderInEveryFormat(t *testing.T) {
	figures := struct {
		Kernel string       `json:"kernel"`
		Comp   bench.Millis `json:"comp_ms"`
		Bytes  int          `json:"bytes"`
	}{"avx2", 2.5, 15_000_000}
	for format, want := range map[string]string{
		"json":  `{"kernel":"avx2","comp_ms":2.5,"bytes":15000000}` + "\n",
		"csv":   "kernel,comp_ms,bytes\navx2,2.5,15000000\n",
		"table": "figure      value\n-------  --------\nkernel       avx2\ncomp_ms       2.5\nbytes    15000000\n",
	} {
		var out strings.Builder
		require.NoError(t, writeFigures(&out, outputFlags{format: format}, figures))
		assert.Equal(t, want, out.String())
	}
}

func TestPaperTablesExplainTheLargerPrime(t *testing.T) {
	rows := bench.Experiments()
	for i, row := range rows {
		rows[i].Prime = bench.PaperPrime
		if row.Length > bench.PaperPrime {
			rows[i].Prime = 786433
		}
	}
	var out strings.Builder
	require.NoError(t, writePaper(&out, outputFlags{format: "table"}, rows))
	assert.Contains(t, out.String(), "from its machine")
	assert.Contains(t, out.String(), "Lattigo times TraceComp, which queries run, and HElib the paper's Comp")
	assert.Contains(t, out.String(), "N = 131072 needed p = 786433")
	assert.Equal(t, 1, strings.Count(out.String(), "needed"))
	assert.Equal(t, 10, strings.Count(out.String(), "110.6"), "five rows in each table")
}

func TestBenchMemoryIsASizeOrNone(t *testing.T) {
	for text, want := range map[string]int64{"none": -1, "default": 0, "2GiB": 2 << 30, "500 MB": 500_000_000} {
		got, err := benchMemory(text)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	for _, text := range []string{"", "0", "-1", "much", "15EiB"} {
		_, err := benchMemory(text)
		require.ErrorIs(t, err, pdq.ErrOption, text)
	}
}

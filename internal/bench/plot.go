package bench

import (
	"fmt"

	"github.com/gopdq/gopdq/internal/bench/chart"
)

// Plot draws the paper's two figures as SVG, with our times added. A time is Comp
// plus Decomp, as it is there.
func (rows PaperRows) Plot() []byte {
	bySparsity := rows.BySparsity().panel(fmt.Sprint("N = ", FixedLength), "non-zero entries, s", func(r PaperRow) int { return r.Sparsity })
	byLength := rows.ByLength().panel(fmt.Sprint("s = ", FixedSparsity), "length, N", func(r PaperRow) int { return r.Length })
	legend := []chart.Entry{
		{Name: "gopdq", Note: "this machine, one thread: " + rows[0].Setup},
		{Name: "The paper", Note: "as reported, from its machine: " + PaperMachine},
	}
	for _, rival := range rivals {
		legend = append(legend, chart.Entry{Name: rival.name, Note: "as the paper reports it, from Choi et al.'s machine: " + rivalMachine})
		var overS, overN []chart.Point
		for i, seconds := range rival.bySparsity {
			overS = append(overS, chart.Point{X: bySparsity.Ticks[i], Y: seconds})
		}
		for k := 1.0; k <= 10; k++ {
			overN = append(overN, chart.Point{X: k * 10_000, Y: k * rival.perTenThousand})
		}
		bySparsity.Lines, byLength.Lines = append(bySparsity.Lines, overS), append(byLength.Lines, overN)
	}
	return chart.Chart{YLabel: "Comp + Decomp, seconds", Legend: legend, Panels: []chart.Panel{bySparsity, byLength}}.SVG()
}

// panel has our line and the paper's.
func (rows PaperRows) panel(title, label string, of func(PaperRow) int) chart.Panel {
	p := chart.Panel{Title: title, XLabel: label, Lines: make([][]chart.Point, 2)}
	for _, r := range rows {
		x := float64(of(r))
		p.Ticks = append(p.Ticks, x)
		for line, total := range []Millis{r.Comp + r.Decomp, r.PaperComp + r.PaperDecomp} {
			p.Lines[line] = append(p.Lines[line], chart.Point{X: x, Y: float64(total) / 1000})
		}
	}
	return p
}

package bench

import (
	"encoding/xml"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPlotDrawsFiveLinesTwiceOnALogScale(t *testing.T) {
	rows := Experiments()
	for i, row := range rows {
		rows[i].Comp, rows[i].Decomp, rows[i].Setup = row.PaperComp/100, row.PaperDecomp/100, "<fast> & exact"
	}
	var svg struct {
		Texts []string `xml:"text"`
		Lines []struct {
			Points string `xml:"points,attr"`
		} `xml:"polyline"`
	}
	require.NoError(t, xml.Unmarshal(rows.Plot(), &svg))
	assert.Subset(t, svg.Texts, []string{"0.01", "1000", "131072", "BFS-CODE", "this machine, one thread: <fast> & exact"})
	require.Len(t, svg.Lines, 3*5, "two panels and the legend")

	heights := func(line int) (all []float64) {
		for point := range strings.FieldsSeq(svg.Lines[line].Points) {
			var x, y float64
			_, err := fmt.Sscanf(point, "%f,%f", &x, &y)
			require.NoError(t, err)
			all = append(all, y)
		}
		return all
	}
	drop := heights(0)[0] - heights(1)[0]
	assert.Positive(t, drop, "a shorter time lies lower")
	for _, line := range []int{0, 5} {
		ours, papers := heights(line), heights(line+1)
		require.Len(t, ours, 5)
		assert.IsDecreasing(t, papers)
		for i := range ours {
			assert.InDelta(t, drop, ours[i]-papers[i], 0.3, "one ratio is one distance")
		}
	}
}

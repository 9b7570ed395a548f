package pdq

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// Each column has 32 kB of values that repeat, and JSON spells a < in six bytes.
func TestServiceSchemaLeavesOutListsToStayReadable(t *testing.T) {
	tiny.Rings(t)
	const columns, values = 180, 128
	cell := func(row int) string { return fmt.Sprintf("%03d", row%values) + strings.Repeat("<", 250) }
	names, rows := []string{"id"}, make([][]any, 4*values)
	for column := range columns {
		names = append(names, fmt.Sprint("c", column))
	}
	for row := range rows {
		rows[row] = append([]any{row}, slices.Repeat([]any{cell(row)}, columns)...)
	}
	server := serviceServer(t, ServerOptions{Engine: "clear"}, newTable(t, names, rows))
	served := setting{server: server}.served(t)
	assert.Greater(t, len(served.Published), schema.MaxBytes*9/10, "more was left out than had to be")

	result, err := httpClient(t, httpServe(t, server), ClientOptions{}).Query(t.Context(),
		Query{SQL: "SELECT id, c0, c100 WHERE c100 = ? LIMIT 1", Args: []any{cell(5)}, MaxRows: 4})
	require.NoError(t, err)
	assert.Equal(t, [][]any{{int64(5), cell(5), cell(5)}}, result.Rows)
	assert.True(t, served.Schema.Columns[101].Spelled())
}

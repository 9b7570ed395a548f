package expr

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// What expressions mean is held against SQLite in package bind. These tests are about
// those that no binder makes.

var (
	typings = []value.Typing{
		{Kind: table.Integer}, {Kind: table.Text}, {Kind: table.Date}, {Traits: table.Traits{Collation: table.Instant}},
		{Traits: table.Traits{Mixed: true, Numbers: true, Blobs: true}}, {Traits: table.Traits{Collation: table.Magnitude, Numbers: true}},
		{Traits: table.Traits{Collation: table.Boolean}},
	}
	cells = []value.Value{
		value.Int(-1 << 63), value.String("é %Y"), {Type: value.Date, Text: "2024-02-29"}, value.String("2024-01-31T10:00Z"),
		value.String("0xff"), value.String("-inf"), value.String("TRUE"),
	}
)

// try requires that whatever compiles gives an error or a value of its type.
func try(t *testing.T, tree Tree) {
	n, err := tree.Compile(typings)
	if err != nil {
		return
	}
	text := n.Spell(func(int) string { return "c" })
	v, err := n.Eval(func(column int) value.Value { return cells[column] })
	if err != nil || v.IsNull() {
		return
	}
	kind := Constant(v).Type
	if v.IsNumber() {
		kind = Number
	}
	require.NotZero(t, n.Type&kind, "%s of %+v", text, tree)
	again, err := value.Decode(v.Encode())
	require.NoError(t, err, text)
	require.Zero(t, value.Compare(v, again), text)
	Order{Node: n}.Append(nil, v)
}

func TestEveryOperationTakesAnyCells(t *testing.T) {
	for op := range operations {
		for i := range len(cells) * len(cells) * 3 {
			x, y := Tree{Op: ColumnOp, Column: i % len(cells)}, Tree{Op: ColumnOp, Column: i / len(cells) % len(cells)}
			try(t, Tree{Op: op, Args: []Tree{x, y, x}[:1+i/len(cells)/len(cells)]})
		}
	}
}

func FuzzTree(f *testing.F) {
	f.Add(`{"op":"substr","args":[{"op":"column","column":1},{"op":"constant","value":"10-2"}]}`)
	f.Add(`{"op":"strftime","args":[{"op":"column","column":1},{"op":"column","column":3},{"op":"constant","value":"4+1.5 months"}]}`)
	f.Add(`{"op":"key","args":[{"op":"/","args":[{"op":"column"},{"op":"constant","value":"311/3"}]}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		var tree Tree
		if json.Unmarshal([]byte(text), &tree) == nil {
			try(t, tree)
		}
	})
}

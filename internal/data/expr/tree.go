package expr

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gopdq/gopdq/internal/data/value"
)

// MaxSize bounds the parts of an expression that travels.
const MaxSize = 1024

// Tree is an expression as it travels.
type Tree struct {
	Op     string `json:"op"`
	Args   []Tree `json:"args,omitempty"`
	Column int    `json:"column,omitempty"`
	// Value is as value.Value.Encode returns it.
	Value string `json:"value,omitempty"`
}

// Tree returns the form in which n travels.
func (n *Node) Tree() Tree {
	t := Tree{Op: n.Op, Column: n.Column, Value: n.Value.Encode()}
	for _, arg := range n.Args {
		t.Args = append(t.Args, arg.Tree())
	}
	return t
}

// Compile checks an expression from another party, on a table with these columns.
func (t Tree) Compile(columns []value.Typing) (*Node, error) {
	budget := MaxSize
	return t.compile(columns, &budget)
}

func (t Tree) compile(columns []value.Typing, budget *int) (_ *Node, err error) {
	*budget--
	switch {
	case *budget < 0:
		return nil, fmt.Errorf("an expression that the server computes has more than %d parts\nhint: shorten it", MaxSize)
	case t.Op == ColumnOp && (t.Column < 0 || t.Column >= len(columns)):
		return nil, errors.New("an expression reads a column that there is not")
	case t.Op == ColumnOp:
		return Column(t.Column, columns[t.Column]), nil
	case t.Op == ConstantOp:
		v, err := value.Decode(t.Value)
		return Constant(v), err
	}
	args := make([]*Node, len(t.Args))
	for i, arg := range t.Args {
		if args[i], err = arg.compile(columns, budget); err != nil {
			return nil, err
		}
	}
	return Apply(t.Op, args...)
}

// Spell returns n as SQL, given the spelling of each column.
func (n *Node) Spell(name func(column int) string) string {
	text := n.spell(name)
	if text[0] == '(' { // what starts with a bracket lies within it
		return text[1 : len(text)-1]
	}
	return text
}

func (n *Node) spell(name func(column int) string) string {
	args, operands := make([]string, len(n.Args)), make([]any, len(n.Args))
	for i, arg := range n.Args {
		args[i] = arg.spell(name)
		operands[i] = args[i]
	}
	switch n.Op {
	case ColumnOp:
		return name(n.Column)
	case ConstantOp:
		return Literal(n.Value)
	case "and", "or":
		return "(" + strings.Join(args, " "+strings.ToUpper(n.Op)+" ") + ")"
	case "in":
		return "(" + args[0] + " IN (" + strings.Join(args[1:], ", ") + "))"
	case "like", "ilike":
		return "(" + args[0] + " " + strings.ToUpper(n.Op) + " " + strings.Join(args[1:], " ESCAPE ") + ")"
	case "case":
		return spellCase(args)
	}
	if format := operations[n.Op].spelling; format != "" {
		return fmt.Sprintf(format, operands...)
	}
	return n.Op + "(" + strings.Join(args, ", ") + ")"
}

func spellCase(args []string) string {
	text := "CASE"
	for ; len(args) > 1; args = args[2:] {
		text += " WHEN " + args[0] + " THEN " + args[1]
	}
	if len(args) > 0 {
		text += " ELSE " + args[0]
	}
	return text + " END"
}

// Literal returns a value as SQL.
func Literal(v value.Value) string {
	switch {
	case v.IsNull():
		return "NULL"
	case v.Type == value.Blob:
		return "x'" + strings.TrimPrefix(v.Text, "0x") + "'"
	case !v.IsNumber():
		return "'" + strings.ReplaceAll(v.Text, "'", "''") + "'"
	case v.Class == value.Real && v.Num.IsInt() && !v.IsInfinite():
		return v.String() + ".0"
	}
	return v.String()
}

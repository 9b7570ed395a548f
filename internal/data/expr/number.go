package expr

import (
	"errors"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// maxBits bounds the numbers that arithmetic makes, and so its time.
const maxBits = 1 << 15

var (
	errHuge     = errors.New("an expression makes a number of thousands of digits")
	errInfinite = errors.New("a function takes finite numbers, and a row holds an infinity\nhint: leave that row out in WHERE")

	leadingWhole = regexp.MustCompile(`^[ \t\n\v\f\r]*([-+]?\d+)`)
)

// toNumber converts a value that is not NULL as SQLite's arithmetic does: a text is
// the number that it starts with, or 0.
func toNumber(v value.Value) (value.Value, error) {
	switch {
	case v.Type == value.Blob:
		return v, errBlob
	case v.IsNumber():
		return v, nil
	}
	n := value.String(value.LeadingNumber(v.Text)).Operand()
	if !n.IsNumber() {
		return v, errHuge
	}
	return n, nil
}

// meant is n's own evaluator, except that a column's true and false are 1 and 0.
func meant(n *Node) evaluator {
	if n.Typing.Collation != table.Boolean || n.Type != Text {
		return n.eval
	}
	return then(n.eval, func(v value.Value) (value.Value, error) { return v.Key(n.Typing.Traits).Numeric(), nil })
}

func asNumber(n *Node) evaluator { return then(meant(n), toNumber) }

// numberType is the Type of asNumber.
func numberType(t Type) Type {
	if t.Only(Number) {
		return t
	}
	return t&Number | Whole | Real
}

func number(n *Node) evaluator {
	n.Type = numberType(n.Args[0].Type)
	return asNumber(n.Args[0])
}

func onNumbers(compute computation) func(*Node) evaluator {
	return func(n *Node) evaluator { return unlessNull(n.each(asNumber), compute) }
}

func arithmetic(n *Node) evaluator {
	x, y := numberType(n.Args[0].Type), numberType(n.Args[1].Type)
	n.Type = (x | y) & (Real | Quotient)
	if n.Op == "/" && (x|y)&(Real|Wide) != 0 {
		n.Type |= Quotient
	}
	if x&(Whole|Wide) != 0 && y&(Whole|Wide) != 0 {
		n.Type |= Whole | Wide
	}
	return unlessNull(n.each(asItIs), func(args []value.Value) (value.Value, error) {
		v, err := value.Arith(n.Op[0], args[0], args[1])
		if v.IsNumber() && v.Num.Num().BitLen()+v.Num.Denom().BitLen() > maxBits {
			return value.Value{}, errHuge
		}
		return v, err
	})
}

// real returns a number as a float of SQLite's.
func real(v value.Value) value.Value { //nolint:revive // SQL's word; nothing here is complex
	v.Type, v.Class = max(v.Type, value.Decimal), value.Real
	return v
}

func abs(n *Node) evaluator {
	n.Type = numberType(n.Args[0].Type)
	if n.Type&Whole != 0 {
		n.Type |= Wide
	}
	return then(meant(n.Args[0]), func(v value.Value) (value.Value, error) {
		x, err := toNumber(v)
		if err != nil {
			return x, err
		}
		x.Num, x.Text = new(big.Rat).Abs(x.Num), strings.TrimPrefix(x.Text, "-")
		if !v.IsNumber() || !x.Num.Num().IsInt64() {
			x = real(x)
		}
		return x, nil
	})
}

// round rounds half away from zero.
func round(args []value.Value) (value.Value, error) {
	const mostDigits = 30 // as in SQLite
	if args[0].IsInfinite() {
		return args[0], nil
	}
	digits := 0
	if len(args) > 1 {
		digits = int(max(0, min(position(args[1]), mostDigits)))
	}
	rounded, _ := new(big.Rat).SetString(args[0].Num.FloatString(digits))
	return real(value.Number(rounded)), nil
}

// toWhole is floor, or with up ceil. Both are NULL of a text that is no number.
func toWhole(up bool) func(*Node) evaluator {
	return func(n *Node) evaluator {
		n.Type = numberType(n.Args[0].Type)
		return then(meant(n.Args[0]), func(v value.Value) (value.Value, error) {
			v = v.Operand()
			switch {
			case !v.IsNumber():
				return value.Value{}, nil
			case v.Num.IsInt():
				return v, nil
			}
			whole := new(big.Int).Div(v.Num.Num(), v.Num.Denom())
			if up {
				whole.Add(whole, big.NewInt(1))
			}
			return real(value.Number(new(big.Rat).SetInt(whole))), nil
		})
	}
}

// position reads an argument that counts characters or digits.
func position(v value.Value) int64 {
	whole, err := castInteger(v)
	if err != nil {
		return 0
	}
	return max(math.MinInt32, min(whole.Num.Num().Int64(), math.MaxInt32))
}

func cast(kind table.Kind, convert func(value.Value) (value.Value, error)) func(*Node) evaluator {
	return func(n *Node) evaluator {
		arg := n.Args[0]
		n.Typing.Kind, n.Typing.Affinity, n.origin, n.columnar = kind, "", declared, arg.columnar
		if c := arg.Typing.Collation; c == table.NoCase || c == table.RTrim {
			n.Typing.Collation = c
		}
		if kind == table.Text {
			return then(arg.eval, convert)
		}
		if n.Type != Whole {
			n.Type |= arg.Type & Quotient
		}
		return then(meant(arg), convert)
	}
}

func castInteger(v value.Value) (value.Value, error) {
	switch {
	case v.Type == value.Blob:
		return v, errBlob
	case v.IsNumber():
		whole := new(big.Int).Quo(v.Num.Num(), v.Num.Denom())
		if !whole.IsInt64() {
			return value.Int(map[int]int64{1: math.MaxInt64, -1: math.MinInt64}[whole.Sign()]), nil
		}
		return value.Int(whole.Int64()), nil
	}
	var whole int64
	if digits := leadingWhole.FindStringSubmatch(v.Text); digits != nil {
		whole, _ = strconv.ParseInt(digits[1], 10, 64) // too many digits give the nearest that fits
	}
	return value.Int(whole), nil
}

func castReal(v value.Value) (value.Value, error) {
	v, err := toNumber(v)
	return real(v), err
}

func castNumeric(v value.Value) (value.Value, error) {
	n, err := toNumber(v)
	if err != nil || v.IsNumber() {
		return n, err
	}
	return value.Number(n.Num), nil
}

// Finite returns a value as a column can hold it. A quotient becomes the shortest
// decimal that names its nearest float, which is how it prints.
func Finite(v value.Value) (value.Value, error) {
	if v.IsInfinite() {
		return v, errInfinite
	}
	if v.Type != value.Float {
		return v, nil
	}
	f, _ := v.Num.Float64()
	exact, ok := table.ParseNumber(strconv.FormatFloat(f, 'e', -1, 64))
	if !ok {
		return v, errHuge
	}
	v.Num = exact
	return v, nil
}

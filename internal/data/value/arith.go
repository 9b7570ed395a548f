package value

import (
	"errors"
	"math/big"
)

// ErrUnsure reports a division whose result in SQLite depends on rows that the
// client has not seen.
var ErrUnsure = errors.New("this sum of decimals, or cell among floats, is whole, so SQLite might divide it as an integer\n" +
	"hint: multiply the sum by 1.0 first, or the cell")

// Arith returns x op y for op among + - * / %.
func Arith(op byte, x, y Value) (Value, error) {
	if x.IsNull() || y.IsNull() {
		return Value{}, nil
	}
	if !x.IsNumber() || !y.IsNumber() {
		return Value{}, errors.New("arithmetic takes numbers, and not text")
	}
	if x.IsInfinite() || y.IsInfinite() {
		return Value{}, errors.New("arithmetic takes finite numbers, and a row holds an infinity\nhint: leave that row out in WHERE")
	}
	out := Value{Type: max(x.Type, y.Type), Num: new(big.Rat), Class: max(x.Class, y.Class)}
	if x.Class == Real || y.Class == Real {
		out.Class = Real
	}
	switch op {
	case '+':
		out.Num.Add(x.Num, y.Num)
	case '-':
		out.Num.Sub(x.Num, y.Num)
	case '*':
		out.Num.Mul(x.Num, y.Num)
	case '%':
		divisor := truncate(y.Num)
		if divisor.Sign() == 0 {
			return Value{}, nil
		}
		out.Num.SetInt(new(big.Int).Rem(truncate(x.Num), divisor))
	case '/':
		if y.Num.Sign() == 0 {
			return Value{}, nil
		}
		out.Num.Quo(x.Num, y.Num)
		switch {
		case out.Class == Real:
			out.Type = Float
		case out.Class == Unsure && !out.Num.IsInt():
			return Value{}, ErrUnsure
		default:
			out.Num.SetInt(truncate(out.Num))
		}
	}
	if !out.Num.Num().IsInt64() && (out.Class != Real || out.Type == Integer) {
		out.Type, out.Class = max(out.Type, Decimal), Real
	}
	return out, nil
}

// truncate rounds towards zero and, as SQLite's casts do, stops at 64 bits.
func truncate(x *big.Rat) *big.Int {
	whole := new(big.Int).Quo(x.Num(), x.Denom())
	switch {
	case whole.IsInt64() || whole.IsUint64() && whole.Uint64() == 1<<63:
		return whole
	case whole.Sign() < 0:
		return big.NewInt(-1 << 63)
	}
	return big.NewInt(1<<63 - 1)
}

package value

import "encoding/binary"

// AppendOrdered appends bytes that sort as v does by [Compare]. No value's bytes
// start another's, so the bytes of several values in a row sort as the values do,
// one after the other. For a column with traits, v is a [Value.Key], or what
// [Value.Against] returns.
func (v Value) AppendOrdered(out []byte) []byte {
	const null, negative, zero, positive, text, blob = 0, 1, 2, 3, 4, 5
	switch {
	case v.IsNull():
		return append(out, null)
	case v.Type == Blob:
		return appendEscaped(append(out, blob), v.Text)
	case !v.IsNumber():
		return appendEscaped(append(out, text), v.Text)
	case v.Num.Sign() == 0:
		return append(out, zero)
	case v.Num.Sign() > 0:
		return v.scientific().appendSize(append(out, positive))
	}
	start := len(out) + 1
	out = v.scientific().appendSize(append(out, negative))
	for i := start; i < len(out); i++ {
		out[i] = ^out[i]
	}
	return out
}

// appendEscaped writes NUL as 0 255, and ends the text with 0 0.
func appendEscaped(out []byte, s string) []byte {
	for i := range len(s) {
		out = append(out, s[i])
		if s[i] == 0 {
			out = append(out, 0xff)
		}
	}
	return append(out, 0, 0)
}

// appendSize writes the exponent, and then a byte for each two digits: twice their
// value, plus one if more follow.
func (s scientific) appendSize(out []byte) []byte {
	const bias = 1 << 15
	out = binary.BigEndian.AppendUint16(out, uint16(bias+max(-bias, min(s.exponent, bias-1))))
	for rest := s.digits + "0"[:len(s.digits)%2]; rest != ""; rest = rest[2:] {
		b := 2 * (10*(rest[0]-'0') + rest[1] - '0')
		if len(rest) > 2 {
			b++
		}
		out = append(out, b)
	}
	return out
}

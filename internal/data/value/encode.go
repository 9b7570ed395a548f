package value

import (
	"errors"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// ErrEncoding reports a text that Encode cannot have returned.
var ErrEncoding = errors.New("a value is spelled impossibly")

// maxEncodedNumber is above the length of any number that a query can make.
const maxEncodedNumber = 1 << 14

var encodedNumber = regexp.MustCompile(`^[0-2]-?\d+(/\d+)?$`)

// Encode returns a text that names v in full: "" for NULL, and otherwise the digit
// of its Type and then its text. A number's is the digit of its Class and a fraction.
func (v Value) Encode() string {
	head := string('0' + rune(v.Type))
	switch {
	case v.IsNull():
		return ""
	case v.Moment != "":
		return head + v.Moment
	case v.IsNumber() && !v.IsInfinite():
		return head + string('0'+rune(v.Class)) + v.Num.RatString()
	}
	return head + v.Text
}

// Decode reads what Encode returns, from another party.
func Decode(s string) (Value, error) {
	if s == "" {
		return Value{}, nil
	}
	v := Value{Type: Type(s[0] - '0'), Text: s[1:]}
	ok := false
	switch v.Type {
	case Text:
		ok = utf8.ValidString(v.Text)
	case Blob:
		ok = blobSpelling.MatchString(v.Text)
	case Date:
		if len(v.Text) > len(time.DateOnly) {
			v.Text, v.Moment = v.Text[:len(time.DateOnly)], v.Text
		}
		_, err := time.Parse(time.DateOnly, v.Text)
		ok = err == nil
	case Integer, Decimal, Float:
		if Infinity(v.Text) != 0 {
			return String(v.Text).extended(), nil
		}
		if len(s) <= maxEncodedNumber && encodedNumber.MatchString(v.Text) {
			v.Text, v.Class = "", Class(s[1]-'0')
			v.Num, ok = new(big.Rat).SetString(s[2:])
			ok = ok && (v.Type != Integer || v.Num.IsInt() && v.Num.Num().IsInt64())
		}
	default:
	}
	if !ok {
		return Value{}, ErrEncoding
	}
	return v, nil
}

// AppendEncoded appends v to a list of values, after its length and a colon.
func (v Value) AppendEncoded(list []byte) []byte {
	s := v.Encode()
	return append(append(strconv.AppendInt(list, int64(len(s)), 10), ':'), s...)
}

// DecodeList reads such a list.
func DecodeList(list string) (values []Value, err error) {
	for list != "" {
		digits, rest, _ := strings.Cut(list, ":")
		size, err := strconv.Atoi(digits)
		if err != nil || size < 0 || size > len(rest) {
			return nil, ErrEncoding
		}
		v, err := Decode(rest[:size])
		if err != nil {
			return nil, err
		}
		values, list = append(values, v), rest[size:]
	}
	return values, nil
}

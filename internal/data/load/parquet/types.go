package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/table"
)

// speller spells a value that is not NULL, as its grid.Type wants it.
type speller func(parquet.Value) string

// typeOf follows Parquet's "Logical Type Definitions". The library gives the older
// converted types as logical ones, but drops those that it has no type for.
func typeOf(t parquet.Type, element *format.SchemaElement) (_ grid.Type, _ speller, note string) {
	logical := element.LogicalType.Value
	if known := t.LogicalType(); logical == nil && known != nil {
		logical = known.Value
	}
	switch l := logical.(type) {
	case *format.StringType, *format.EnumType, *format.JsonType:
		return grid.Texts, spellText, ""
	case *format.UUIDType:
		return grid.Texts, spellUUID, ""
	case *format.IntType:
		if !l.IsSigned && t.Kind() == parquet.Int32 {
			return grid.Integers, func(v parquet.Value) string { return strconv.FormatUint(uint64(v.Uint32()), 10) }, ""
		} else if !l.IsSigned {
			return grid.Integers, func(v parquet.Value) string { return strconv.FormatUint(v.Uint64(), 10) }, ""
		}
	case *format.DecimalType:
		if l.Scale >= 0 && l.Scale <= table.MaxDigits {
			return grid.Decimals, func(v parquet.Value) string { return table.Spell(table.Decimal, int(l.Scale), unscaled(v)) }, ""
		}
		panic("a decimal has an impossible scale")
	case *format.Float16Type:
		return grid.Decimals, spellHalf, ""
	case *format.DateType:
		return grid.Moments, func(v parquet.Value) string { return table.DateOf(whole(v)).Format(time.DateOnly) }, ""
	case *format.TimestampType:
		layout := map[bool]string{false: timestamp, true: timestamp + "Z"}[l.IsAdjustedToUTC]
		return grid.Moments, func(v parquet.Value) string { return since1970(whole(v), l.Unit).Format(layout) }, ""
	case *format.TimeType:
		return grid.Texts, func(v parquet.Value) string { return spellTime(whole(v), l.Unit) }, ""
	}
	switch t.Kind() {
	case parquet.Boolean:
		return grid.Booleans, func(v parquet.Value) string { return map[bool]string{false: "0", true: "1"}[v.Boolean()] }, ""
	case parquet.Int32, parquet.Int64:
		return grid.Integers, func(v parquet.Value) string { return strconv.FormatInt(whole(v), 10) }, ""
	case parquet.Int96:
		return grid.Moments, spellInt96, ""
	case parquet.Float:
		return grid.Decimals, func(v parquet.Value) string { return grid.SpellFloat(float64(v.Float()), 32) }, ""
	case parquet.Double:
		return grid.Decimals, func(v parquet.Value) string { return grid.SpellFloat(v.Double(), 64) }, ""
	}
	if logical != nil || element.ConvertedType.Valid {
		return grid.Blobs, spellBytes, "read as bytes, in hexadecimal, since pdq has no such type"
	}
	return grid.Blobs, spellBytes, "plain bytes print in hexadecimal; if they are text, use --type COLUMN=text"
}

const timestamp = time.DateTime + ".999999999"

func spellText(v parquet.Value) string  { return string(v.ByteArray()) }
func spellBytes(v parquet.Value) string { return "0x" + hex.EncodeToString(v.ByteArray()) }

func spellUUID(v parquet.Value) string {
	b := v.ByteArray()
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

func whole(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

// unscaled reads bytes as big-endian two's complement.
func unscaled(v parquet.Value) *big.Int {
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		return big.NewInt(whole(v))
	}
	b := v.ByteArray()
	x := new(big.Int).SetBytes(b)
	if len(b) > 0 && b[0] >= 0x80 {
		x.Sub(x, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
	}
	return x
}

// spellHalf gives all the digits of an IEEE 754 float of 16 bits.
func spellHalf(v parquet.Value) string {
	bits := binary.LittleEndian.Uint16(v.ByteArray())
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	x := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		x = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		x = math.Inf(1)
	case exponent == 31:
		x = math.NaN()
	}
	if bits>>15 == 1 {
		x = -x
	}
	return grid.SpellFloat(x, 64)
}

func since1970(count int64, unit format.TimeUnit) time.Time {
	perSecond := int64(time.Second / unit.Value.Duration())
	return time.Unix(count/perSecond, count%perSecond*int64(unit.Value.Duration())).UTC()
}

// spellTime lets the hours pass 23, so that the end of a day is not its start.
func spellTime(count int64, unit format.TimeUnit) string {
	t := since1970(count, unit)
	return fmt.Sprintf("%02d:%s", int64(math.Floor(float64(t.Unix())/3600)), t.Format("04:05.999999999"))
}

// spellInt96 reads nanoseconds within a Julian day. Spark computes both from
// microseconds in 64 bits that wrap around, so the sum has to wrap as well.
func spellInt96(v parquet.Value) string {
	const julian1970, microsPerDay = 2440588, 86400e6
	words := v.Int96()
	nanos, day := int64(words[1])<<32|int64(words[0]), int64(int32(words[2]))
	return time.UnixMicro((day-julian1970)*microsPerDay + nanos/1000).Add(time.Duration(nanos % 1000)).UTC().Format(timestamp)
}

// Package charset turns text in any usual encoding into UTF-8. It goes by a
// byte-order mark, else by the name that it is given, else by a guess.
package charset

import (
	"cmp"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ByteOrderMark may start a text, and is no part of it.
const ByteOrderMark = "\uFEFF"

// Charset is an encoding of text.
type Charset struct {
	name     string
	encoding encoding.Encoding // nil for UTF-8, which is checked and not converted
	mark     string            // only Unicode's encodings have one
}

var (
	utf8Set     = &Charset{"UTF-8", nil, ByteOrderMark}
	utf16LE     = &Charset{"UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "\xff\xfe"}
	utf16BE     = &Charset{"UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "\xfe\xff"}
	utf32LE     = &Charset{"UTF-32LE", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "\xff\xfe\x00\x00"}
	utf32BE     = &Charset{"UTF-32BE", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "\x00\x00\xfe\xff"}
	windows1252 = &Charset{"Windows-1252", charmap.Windows1252, ""}
	shiftJIS    = &Charset{"Shift_JIS", japanese.ShiftJIS, ""}
	gb18030     = &Charset{"GB18030", simplifiedchinese.GB18030, "\x84\x31\x95\x33"}

	// marked has UTF-32LE before UTF-16LE, whose mark starts its own.
	marked = []*Charset{utf8Set, utf32LE, utf32BE, utf16LE, utf16BE, gb18030}

	charsetNames = map[string]*Charset{
		"utf8": utf8Set, "utf8sig": utf8Set, "utf16": utf16LE, "utf16le": utf16LE, "utf16be": utf16BE,
		"utf32": utf32LE, "utf32le": utf32LE, "utf32be": utf32BE,
		"windows1252": windows1252, "cp1252": windows1252, "latin1": windows1252,
		"shiftjis": shiftJIS, "cp932": shiftJIS, "gb18030": gb18030, "cp936": gb18030,
	}
	// otherNames maps what Windows and Python call a code page to its standard name.
	otherNames = map[string]string{
		"cp949": "euc-kr", "ms949": "euc-kr", "uhc": "euc-kr", "euckr": "euc-kr", "eucjp": "euc-jp",
		"cp950": "big5", "ms950": "big5", "windows950": "big5", "cp874": "windows-874", "ms874": "windows-874",
		"macroman": "macintosh", "cp10000": "macintosh", "maccyrillic": "x-mac-cyrillic",
	}
)

const encodingHint = "name the encoding, as in --encoding windows-1252, shift_jis or gb18030, or save the file as UTF-8"

// Named returns the charset of that name, or nil if there is none.
func Named(name string) *Charset {
	key := strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
	if c, ok := charsetNames[key]; ok {
		return c
	}
	e, err := htmlindex.Get(cmp.Or(otherNames[key], name))
	if err != nil {
		e, _ = ianaindex.IANA.Encoding(name) // nil if unknown
	}
	if e == nil || e == encoding.Replacement {
		return nil
	}
	return &Charset{name: name, encoding: e}
}

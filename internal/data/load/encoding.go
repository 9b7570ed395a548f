package load

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

type charset struct {
	name     string
	encoding encoding.Encoding // nil for UTF-8, which is checked and not converted
	mark     string            // only Unicode's encodings have one
}

var (
	utf8Set     = &charset{"UTF-8", nil, byteOrderMark}
	utf16LE     = &charset{"UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "\xff\xfe"}
	utf16BE     = &charset{"UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "\xfe\xff"}
	utf32LE     = &charset{"UTF-32LE", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "\xff\xfe\x00\x00"}
	utf32BE     = &charset{"UTF-32BE", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "\x00\x00\xfe\xff"}
	windows1252 = &charset{"Windows-1252", charmap.Windows1252, ""}
	shiftJIS    = &charset{"Shift_JIS", japanese.ShiftJIS, ""}
	gb18030     = &charset{"GB18030", simplifiedchinese.GB18030, "\x84\x31\x95\x33"}

	// marked has UTF-32LE before UTF-16LE, whose mark starts its own.
	marked = []*charset{utf8Set, utf32LE, utf32BE, utf16LE, utf16BE, gb18030}

	charsetNames = map[string]*charset{
		"utf8": utf8Set, "utf8sig": utf8Set, "utf16": utf16LE, "utf16le": utf16LE, "utf16be": utf16BE,
		"utf32": utf32LE, "utf32le": utf32LE, "utf32be": utf32BE,
		"windows1252": windows1252, "cp1252": windows1252, "latin1": windows1252,
		"shiftjis": shiftJIS, "cp932": shiftJIS, "gb18030": gb18030, "cp936": gb18030,
	}
)

const encodingHint = "name the encoding, as in --encoding windows-1252, shift_jis or gb18030, or save the file as UTF-8"

func parseCharset(name string) (*charset, error) {
	if c, ok := charsetNames[strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(name))]; ok || name == "" {
		return c, nil
	}
	e, err := htmlindex.Get(name)
	if err != nil {
		e, _ = ianaindex.IANA.Encoding(name) // nil if unknown
	}
	if e == nil || e == encoding.Replacement {
		return nil, badOption("--encoding", name, "use a name such as utf-8, utf-16, windows-1252, shift_jis or gb18030")
	}
	return &charset{name: name, encoding: e}, nil
}

// decoder gives its input as UTF-8. Without a mark or an option, it passes
// ASCII through and guesses at the first other byte, however late that comes.
type decoder struct {
	in      *bufio.Reader
	out     io.Reader // nil until the charset is known
	charset *charset
	marked  bool
	guessed bool
	lines   int // line feeds passed while the charset was unknown
}

func newDecoder(in *bufio.Reader, given *charset) (*decoder, error) {
	d := &decoder{in: in}
	if i := slices.IndexFunc(marked, func(c *charset) bool { return startsWith(in, c.mark) }); i >= 0 {
		given, d.marked = marked[i], true
	}
	if given == nil {
		head, _ := in.Peek(4096)
		var err error
		if given, err = guessWide(head); err != nil {
			return nil, err
		}
	}
	if given != nil {
		d.use(given)
	}
	return d, nil
}

func (d *decoder) use(c *charset) {
	d.charset, d.out = c, d.in
	if c.encoding != nil {
		d.out = c.encoding.NewDecoder().Reader(d.in)
	}
}

func (d *decoder) Read(p []byte) (int, error) {
	if d.out != nil {
		return d.out.Read(p)
	}
	ahead, err := d.in.Peek(min(len(p), sampleBytes))
	if len(ahead) == 0 {
		return 0, err
	}
	// The guess needs to see what stands before the first byte beyond ASCII.
	ascii := slices.IndexFunc(ahead, func(b byte) bool { return b >= utf8.RuneSelf })
	if ascii < 0 {
		ascii = len(ahead)
	} else {
		ascii--
	}
	if ascii > 0 {
		d.lines += bytes.Count(ahead[:ascii], []byte{'\n'})
		return d.in.Read(p[:ascii])
	}
	sample, err := d.in.Peek(sampleBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	if end := bytes.LastIndexFunc(sample, func(r rune) bool { return r < '0' }); err == nil && end > 0 {
		sample = sample[:end] // no byte below 0 is part of a longer character
	} else if err == nil {
		sample = sample[:len(sample)-partialRune(sample)]
	}
	c := guessCharset(sample)
	if c == nil {
		return 0, fmt.Errorf("line %d: the text is not UTF-8, and its encoding is not clear\nhint: %s", d.lines+1, encodingHint)
	}
	d.guessed = c != utf8Set
	d.use(c)
	return d.out.Read(p)
}

// partialRune returns how many bytes at the end start an unfinished character.
func partialRune(b []byte) int {
	for n := 1; n < utf8.UTFMax && n <= len(b); n++ {
		if tail := b[len(b)-n:]; utf8.RuneStart(tail[0]) && !utf8.FullRune(tail) {
			return n
		}
	}
	return 0
}

// fault returns where s holds what could not be decoded, or -1. The converters
// put U+FFFD there, which only Unicode's encodings can hold of their own.
func (d *decoder) fault(s string) int {
	if d.charset != nil && d.charset.mark == "" || d.charset == gb18030 {
		return strings.Index(s, "\uFFFD")
	}
	if utf8.ValidString(s) {
		return -1
	}
	at := 0
	for {
		r, size := utf8.DecodeRuneInString(s[at:])
		if r == utf8.RuneError && size == 1 {
			return at
		}
		at += size
	}
}

func (d *decoder) invalid() error {
	return fmt.Errorf("this is not valid %s text\nhint: mend that character if the rest of the file is right; else %s", d.charset.name, encodingHint)
}

func (d *decoder) describe(r *Report) {
	switch {
	case d.charset == nil:
		r.fact("encoding", "UTF-8")
	case d.marked:
		r.fact("encoding", "%s with a byte-order mark", d.charset.name)
	default:
		r.fact("encoding", "%s", d.charset.name)
	}
	if d.guessed {
		r.note("the text is not UTF-8 and was read as %s; --encoding names another encoding", d.charset.name)
	}
}

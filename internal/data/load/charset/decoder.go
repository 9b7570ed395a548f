package charset

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// Decoder gives its input as UTF-8. Without a mark or an option, it passes
// ASCII through and guesses at the first other byte, however late that comes.
type Decoder struct {
	in      *bufio.Reader
	out     io.Reader // nil until the charset is known
	charset *Charset
	marked  bool
	guessed bool
	lines   int // line feeds passed while the charset was unknown
}

// NewDecoder reads in. given may be nil.
func NewDecoder(in *bufio.Reader, given *Charset) (*Decoder, error) {
	d := &Decoder{in: in}
	head, _ := in.Peek(4096) // an error comes again with the next read
	if c := markOf(head); c != nil {
		given, d.marked = c, true
	}
	if given == nil {
		var err error
		given, err = guessWide(head)
		if err != nil {
			return nil, err
		}
	}
	if given != nil {
		d.use(given)
	}
	return d, nil
}

func (d *Decoder) use(c *Charset) {
	d.charset, d.out = c, d.in
	if c.encoding != nil {
		d.out = c.encoding.NewDecoder().Reader(d.in)
	}
}

func (d *Decoder) Read(p []byte) (int, error) {
	if d.out != nil {
		return d.out.Read(p)
	}
	ahead, err := d.in.Peek(min(len(p), d.in.Size()))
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
	sample, err := d.in.Peek(d.in.Size())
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

// Fault returns where s holds what could not be decoded, or -1. The converters
// put U+FFFD there, which only Unicode's encodings can hold of their own.
func (d *Decoder) Fault(s string) int {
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

// Invalid returns the error for a place that Fault has found.
func (d *Decoder) Invalid() error {
	return fmt.Errorf("this is not valid %s text\nhint: mend that character if the rest of the file is right; else %s", d.charset.name, encodingHint)
}

// Name describes the encoding of what has been read.
func (d *Decoder) Name() string {
	switch {
	case d.charset == nil:
		return utf8Set.name
	case d.marked:
		return d.charset.name + " with a byte-order mark"
	}
	return d.charset.name
}

// Guessed reports whether the text was taken for a code page that nothing names.
func (d *Decoder) Guessed() bool { return d.guessed }

// Unicode returns a short text, such as a token or a query, in UTF-8 and without its
// byte-order mark. What is neither marked nor plainly UTF-16 stays as it is.
func Unicode(data []byte) string {
	c := markOf(data)
	if c == nil {
		c, _ = guessWide(data) // nil with an error
	}
	if c != nil && c.encoding != nil {
		data, _ = c.encoding.NewDecoder().Bytes(data) // it puts U+FFFD for any fault
	}
	return strings.TrimPrefix(string(data), ByteOrderMark)
}

// markOf returns the charset whose byte-order mark the text starts with, or nil.
func markOf(head []byte) *Charset {
	for _, c := range marked {
		if bytes.HasPrefix(head, []byte(c.mark)) {
			return c
		}
	}
	return nil
}

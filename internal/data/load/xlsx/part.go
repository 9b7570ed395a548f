package xlsx

import (
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"golang.org/x/net/html/charset"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// encoding/xml holds every open element, and all of a tag or text, in memory.
const (
	maxDepth = 64
	// maxStep bounds the bytes of one tag, cell or string. It leaves room for the
	// longest cell, with its escapes.
	maxStep = 8 << 20
)

var (
	errDepth = errors.New("its XML is nested too deeply")
	errStep  = errors.New("an element of its XML is too long")
)

// partReader reads the XML of one part, within those bounds.
type partReader struct {
	decoder *xml.Decoder
	input   *io.LimitedReader // what is left of the present step
	depth   int
}

// open starts to read a part that exists. archive/zip holds it to its declared size.
func (w *Workbook) open(name string) (*partReader, error) {
	file := w.parts[name]
	if file.UncompressedSize64 > uint64(w.limit-w.unpacked) {
		return nil, TooLarge(w.limit)
	}
	w.unpacked += int64(file.UncompressedSize64)
	content, err := file.Open() // it reads from memory, and needs no Close
	if err != nil {
		return nil, damaged(err)
	}
	p := &partReader{input: &io.LimitedReader{R: transform.NewReader(content, unicode.BOMOverride(transform.Nop))}}
	p.decoder = xml.NewDecoder(bufio.NewReader(p.input))
	p.decoder.CharsetReader = func(label string, r io.Reader) (io.Reader, error) {
		if strings.HasPrefix(strings.ToLower(label), "utf-16") { // converted by its mark
			return r, nil
		}
		return charset.NewReaderLabel(label, r)
	}
	return p, nil
}

// step returns the next token, or io.EOF, and renews the allowance of bytes.
func (p *partReader) step() (xml.Token, error) {
	p.input.N = maxStep
	return p.token()
}

func (p *partReader) token() (xml.Token, error) {
	token, err := p.decoder.Token()
	switch token.(type) {
	case xml.StartElement:
		p.depth++
	case xml.EndElement:
		p.depth--
	}
	switch {
	case p.input.N == 0:
		return nil, damaged(errStep)
	case p.depth > maxDepth:
		return nil, damaged(errDepth)
	case err == nil, errors.Is(err, io.EOF) && p.decoder.InputOffset() > 0:
		return token, err
	}
	return nil, damaged(err)
}

// content is what a cell or a shared string holds.
type content struct {
	value   string // of its v element
	text    string // of its t elements, without the phonetic ones
	formula bool
}

// content reads to the end of the element that has just started.
func (p *partReader) content() (content, error) {
	var c content
	var value, text []byte
	inside, phonetic := "", false
	for outer := p.depth - 1; p.depth > outer; {
		token, err := p.token()
		if err != nil {
			return c, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			inside = token.Name.Local
			c.formula = c.formula || inside == "f"
			phonetic = phonetic || inside == "rPh"
		case xml.EndElement:
			inside = ""
			phonetic = phonetic && token.Name.Local != "rPh"
		case xml.CharData:
			if inside == "v" {
				value = append(value, token...)
			} else if inside == "t" && !phonetic {
				text = append(text, token...)
			}
		}
	}
	c.value, c.text = string(value), string(text)
	return c, nil
}

// walk calls visit at the start of each element of a part, if there is that part.
func (w *Workbook) walk(name string, visit func(*partReader, xml.StartElement) error) error {
	if w.parts[name] == nil {
		return nil
	}
	p, err := w.open(name)
	for err == nil {
		var token xml.Token
		token, err = p.step()
		if start, ok := token.(xml.StartElement); ok {
			err = visit(p, start)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

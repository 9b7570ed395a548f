package render

import (
	"bytes"
	"fmt"
)

type jsonPrinter struct {
	out     *bytes.Buffer
	columns []string
	started bool
}

func newJSONPrinter(out *bytes.Buffer, columns []string) printer {
	out.WriteByte('[')
	return &jsonPrinter{out: out, columns: columns}
}

func (p *jsonPrinter) row(cells []cell) {
	if p.started {
		p.out.WriteByte(',')
	}
	p.started = true
	p.out.WriteString("\n  {")
	for i, c := range cells {
		if i > 0 {
			p.out.WriteString(", ")
		}
		p.quote(p.columns[i])
		p.out.WriteString(": ")
		switch c.class {
		case null:
			p.out.WriteString("null")
		case number:
			p.out.WriteString(c.text)
		default:
			p.quote(c.text)
		}
	}
	p.out.WriteByte('}')
}

func (p *jsonPrinter) end() {
	if p.started {
		p.out.WriteByte('\n')
	}
	p.out.WriteString("]\n")
}

// quote escapes more than encoding/json does: every harmful character, all of
// which lie below U+10000.
func (p *jsonPrinter) quote(s string) {
	p.out.WriteByte('"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			p.out.WriteByte('\\')
			p.out.WriteRune(r)
		case r == '\n' || r == '\r' || r == '\t':
			p.out.WriteString(Safe(string(r)))
		case harmful(r):
			fmt.Fprintf(p.out, `\u%04x`, r)
		default:
			p.out.WriteRune(r)
		}
	}
	p.out.WriteByte('"')
}

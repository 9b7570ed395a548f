package load

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/gopdq/gopdq/internal/data/load/grid"
)

// meter bounds what is read, ends with its context, and repeats its first error.
type meter struct {
	ctx    context.Context
	r      io.Reader
	limits grid.Limits
	packed *meter // the gzip stream that r unpacks, if any
	count  int64
	err    error
}

func (m *meter) Read(p []byte) (n int, err error) {
	if m.err == nil {
		m.err = m.check()
	}
	if m.err != nil {
		return 0, m.err
	}
	n, m.err = m.r.Read(p)
	m.count += int64(n)
	if m.packed != nil && m.err != nil && !errors.Is(m.err, io.EOF) && !errors.Is(m.err, m.packed.err) {
		m.err = damagedGzip(m.err)
	}
	return n, m.err
}

func (m *meter) check() error {
	if err := m.ctx.Err(); err != nil {
		return err
	}
	if m.packed != nil && m.count > max(m.limits.Free, m.limits.Ratio*m.packed.count) {
		return fmt.Errorf("the file unpacks to more than %d times its size\nhint: if you trust it, unpack it first", m.limits.Ratio)
	}
	return m.limits.CheckBytes(m.count)
}

func damagedGzip(err error) error {
	return fmt.Errorf("the gzip data is damaged or cut short (%w)\nhint: copy or compress the file again", err)
}

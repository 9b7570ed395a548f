package load

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/dustin/go-humanize"
)

const (
	maxCell    = 1 << 20  // bytes
	maxRow     = 64 << 20 // bytes, as written
	maxColumns = 4096
)

// limits are those that tests lower.
type limits struct {
	rows     int
	cells    int64
	bytes    int64 // of input, once unpacked
	workbook int64 // bytes, once unpacked
	// Compressed input may unpack to free bytes, or to ratio times its size.
	free, ratio int64
}

var defaultLimits = limits{rows: 50_000_000, cells: 500_000_000, bytes: 8 << 30, workbook: 1 << 30, free: 128 << 20, ratio: 200}

const splitHint = "\nhint: split the table, or leave out what the queries do not need"

var (
	errCell    = errors.New("the cell is longer than the limit of 1 MiB\nhint: shorten it, or look for a quote that is never closed")
	errRow     = errors.New("the row is longer than the limit of 64 MiB" + splitHint)
	errColumns = fmt.Errorf("the table has more than the limit of %s columns%s", humanize.Comma(maxColumns), splitHint)
)

func (l limits) checkSize(rows, columns int) error {
	switch {
	case rows > l.rows:
		return fmt.Errorf("the table has more than the limit of %s rows%s", humanize.Comma(int64(l.rows)), splitHint)
	case int64(rows)*int64(columns) > l.cells:
		return fmt.Errorf("the table has more than the limit of %s cells%s", humanize.Comma(l.cells), splitHint)
	}
	return nil
}

func (l limits) checkBytes(n int64) error {
	if n > l.bytes {
		return fmt.Errorf("the input is larger than the limit of %s%s", humanize.IBytes(uint64(l.bytes)), splitHint)
	}
	return nil
}

// meter bounds what is read, ends with its context, and repeats its first error.
type meter struct {
	ctx    context.Context
	r      io.Reader
	limits limits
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
	if m.packed != nil && m.count > max(m.limits.free, m.limits.ratio*m.packed.count) {
		return fmt.Errorf("the file unpacks to more than %d times its size\nhint: if you trust it, unpack it first", m.limits.ratio)
	}
	return m.limits.checkBytes(m.count)
}

func damagedGzip(err error) error {
	return fmt.Errorf("the gzip data is damaged or cut short (%w)\nhint: copy or compress the file again", err)
}

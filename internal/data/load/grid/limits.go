package grid

import (
	"errors"
	"fmt"

	"github.com/dustin/go-humanize"
)

// The limits on a table that are the same everywhere.
const (
	MaxCell    = 1 << 20  // bytes
	MaxRow     = 64 << 20 // bytes, as written
	MaxColumns = 4096
)

// Limits are those that tests lower.
type Limits struct {
	Rows     int
	Cells    int64
	Bytes    int64 // of input, once unpacked
	Workbook int64 // bytes, once unpacked
	// Compressed input may unpack to free bytes, or to ratio times its size.
	Free, Ratio int64
}

// DefaultLimits are those of docs/files.md.
var DefaultLimits = Limits{Rows: 50_000_000, Cells: 500_000_000, Bytes: 8 << 30, Workbook: 1 << 30, Free: 128 << 20, Ratio: 200}

const splitHint = "\nhint: split the table, or leave out what the queries do not need"

// The errors that several formats share.
var (
	ErrEmpty   = errors.New("the file is empty\nhint: a table needs at least a line of column names")
	ErrCell    = errors.New("the cell is longer than the limit of 1 MiB\nhint: shorten it, or look for a quote that is never closed")
	ErrRow     = errors.New("the row is longer than the limit of 64 MiB" + splitHint)
	ErrColumns = fmt.Errorf("the table has more than the limit of %s columns%s", humanize.Comma(MaxColumns), splitHint)
)

func (l Limits) checkSize(rows, columns int) error {
	switch {
	case rows > l.Rows:
		return fmt.Errorf("the table has more than the limit of %s rows%s", humanize.Comma(int64(l.Rows)), splitHint)
	case int64(rows)*int64(columns) > l.Cells:
		return fmt.Errorf("the table has more than the limit of %s cells%s", humanize.Comma(l.Cells), splitHint)
	}
	return nil
}

// CheckBytes refuses an input of n bytes, if that is too many.
func (l Limits) CheckBytes(n int64) error {
	if n > l.Bytes {
		return fmt.Errorf("the input is larger than the limit of %s%s", humanize.IBytes(uint64(l.Bytes)), splitHint)
	}
	return nil
}

package table

import "strings"

// Slice returns the rows from to to of a column. They share its memory.
func (c *Column) Slice(from, to int) *Column {
	out := *c
	out.Nulls, out.Ints, out.Bigs, out.Ends = cut(c.Nulls, from, to), cut(c.Ints, from, to), cut(c.Bigs, from, to), nil
	if c.Kind != Text {
		return &out
	}
	start := c.start(from)
	out.Data, out.Ends = c.Data[start:c.start(to)], make([]int, to-from)
	for i := range out.Ends {
		out.Ends[i] = c.Ends[from+i] - start
	}
	return &out
}

func cut[T any](cells []T, from, to int) []T {
	if cells == nil {
		return nil
	}
	return cells[from:to]
}

// start returns where a row's text starts in Data.
func (c *Column) start(row int) int {
	if row == 0 {
		return 0
	}
	return c.Ends[row-1]
}

// Join returns the column of which these, one at least, are the slices in turn.
func Join(slices []*Column) *Column {
	out := *slices[0]
	out.Nulls, out.Ints, out.Bigs, out.Ends = nil, nil, nil, nil
	var data strings.Builder
	for _, c := range slices {
		out.Nulls, out.Ints, out.Bigs = append(out.Nulls, c.Nulls...), append(out.Ints, c.Ints...), append(out.Bigs, c.Bigs...)
		for _, end := range c.Ends {
			out.Ends = append(out.Ends, data.Len()+end)
		}
		data.WriteString(c.Data)
	}
	out.Data = data.String()
	return &out
}

// Bytes returns about the memory of a column.
func (c *Column) Bytes() int64 {
	const bigBytes = 48
	return int64(len(c.Data)) + int64(len(c.Nulls)) + 8*int64(len(c.Ints)+len(c.Ends)) + bigBytes*int64(len(c.Bigs))
}

// Gather returns the cells of these rows. The row -1 holds the
// empty text or the first row's number, since the column may have no NULL.
func (c *Column) Gather(rows []int32) *Column {
	out := *c
	out.Nulls, out.Ints, out.Bigs = pick(c.Nulls, rows), pick(c.Ints, rows), pick(c.Bigs, rows)
	if c.Kind != Text {
		return &out
	}
	var data strings.Builder
	data.Grow(len(c.Data))
	out.Ends = make([]int, len(rows))
	for i, row := range rows {
		if row >= 0 {
			data.WriteString(c.String(int(row)))
		}
		out.Ends[i] = data.Len()
	}
	out.Data = data.String()
	return &out
}

func pick[T any](cells []T, rows []int32) []T {
	if cells == nil {
		return nil
	}
	out := make([]T, len(rows))
	for i, row := range rows {
		out[i] = cells[max(row, 0)]
	}
	return out
}
